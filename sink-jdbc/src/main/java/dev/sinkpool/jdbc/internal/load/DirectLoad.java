package dev.sinkpool.jdbc.internal.load;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.internal.Load;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** What surrounds the records of a load that one writer does in one transaction. */
public final class DirectLoad {
  private final LoadTarget target;
  private final Load load;
  private final Statements statements;
  private @Nullable Slice slice;

  public DirectLoad(LoadTarget target, Load load) throws SQLException {
    this.target = target;
    this.load = load;
    this.statements = Statements.of(target.session(), load);
  }

  public void begin() throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    target.requireAtomic(target.known().table(), load);
    if (replaces) {
      target.lock(target.known().table());
    }
    statements.runBefore();
    Table table = target.current();
    slice = target.sliceOf(load);
    if (replaces) {
      target.requireContained(table, load);
      var unused = target.empty(table, slice);
    }
  }

  /** The rows that it has begun to replace. */
  public Slice slice() {
    return requireNonNull(slice);
  }

  public void end() throws SQLException {
    slice().requireFilled(target.dialect().ownRows(target.known().table()));
    statements.runAfter();
  }
}
