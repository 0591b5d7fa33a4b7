package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.time.Duration;

/** What surrounds the records of a load that one writer does in one transaction. */
public final class DirectLoad {
  private static final Duration LONGEST_SILENCE = Duration.ofMinutes(1);

  private final Statements statements;
  private Session.Step lastCheck = () -> {};

  public DirectLoad(Session session, Load load) throws SQLException {
    this.statements = Statements.of(session, load);
  }

  /** Begins a load whose records go to the user's own statement. */
  public void begin() throws SQLException {
    if (!statements.session().hasSavepoints()) {
      throw LoadTarget.lacksTransactions("atomic");
    }
    statements.runBefore();
  }

  /** Begins a load into a table, and returns the slice that its rows must lie in. */
  public Slice begin(LoadTarget target, Load load) throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    target.requireAtomic(target.known().table(), load);
    if (replaces) {
      lock(target, target.known().table());
    }
    statements.runBefore();
    Table table = target.current();
    Slice slice = target.sliceOf(load);
    if (replaces) {
      target.requireContained(table, load);
      var unused = target.empty(table, slice);
    }
    lastCheck = () -> slice.requireFilled(target.dialect().ownRows(table));
    return slice;
  }

  /** The table's lock comes first, or the snapshot could be older than another load's rows. */
  private static void lock(LoadTarget target, Table table) throws SQLException {
    Session.Step againstLoads = target.lockAgainstLoads(table);
    target.session().transaction().rollBack();
    target.dialect().limitSilence(LONGEST_SILENCE);
    target.dialect().lockAgainstWriters(table);
    againstLoads.run();
  }

  public void end() throws SQLException {
    lastCheck.run();
    statements.runAfter();
  }
}
