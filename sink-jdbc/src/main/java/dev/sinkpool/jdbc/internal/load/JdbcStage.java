package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.destination.Destination;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stage, as the driver has planned it.
 *
 * @param settings those of its sink, so that a connection of another can commit it
 * @param target the real table at that time
 * @param rows the stage's table as its writers see it
 * @param write what the records would be in the real table
 * @param isImage whether it has all columns, with their defaults and checks, or only lists the
 *     values of the write
 * @param noSwap why the stage will not take the table's place; null if it may
 * @param remake null unless the stage has other columns than the table
 */
public record JdbcStage(
    StageName name,
    Load load,
    Destination.IntoTable<?> settings,
    Table target,
    Table rows,
    Write write,
    boolean isImage,
    @Nullable String noSwap,
    @Nullable Remake remake,
    long openedMillis)
    implements Serializable {
  /**
   * How the table is made anew.
   *
   * @param version that of the table which the new columns were modelled on
   * @param key the primary key that replaces the table's; empty if none does
   */
  public record Remake(String version, List<String> key) implements Serializable {}

  public boolean hasNewColumns() {
    return remake != null;
  }

  /** Whether it has the table {@link StageName#kept}. */
  public boolean keepsKeys() {
    return load.sync() != null && load.has(Load.Trait.DEAD_LETTERS);
  }

  public List<String> newKey() {
    return remake == null ? List.of() : remake.key();
  }

  @Override
  public String toString() {
    return "the staging table " + name;
  }
}
