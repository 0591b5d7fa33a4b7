package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/**
 * How the staged rows are paired with those of the table.
 *
 * @param key empty unless they are paired by that
 * @param reason why an overwrite's rows are not
 */
public record Pairing(Way way, List<Column> key, String reason) {
  /** What becomes of a row that differs. */
  public enum Way {
    /** It is updated. */
    KEY,
    /**
     * It is deleted, and its new version inserted; where the database cannot tell which rows those
     * are, all are.
     */
    CONTENT,
    /** Nothing is compared: all staged rows are inserted, and an overwrite deletes all old ones. */
    NONE
  }

  public static Pairing of(LoadTarget target, Table table, JdbcStage stage) throws SQLException {
    Write write = stage.write();
    if (!stage.load().has(Load.Trait.REPLACES)) {
      return new Pairing(write.merges() ? Way.KEY : Way.NONE, write.key(), "");
    }
    ChangeDialect dialect = target.dialect().staging().orElseThrow().changes();
    Optional<String> objection =
        write.omitsCounter()
            ? Optional.of("the table numbers the rows anew")
            : table.has(Table.Trait.UNREADABLE)
                ? Optional.of("this role may not read the table")
                : target.dialect().barToDeleting(table);
    objection = objection.isPresent() ? objection : dialect.objectionToComparing(table);
    if (objection.isPresent()) {
      return new Pairing(Way.NONE, List.of(), objection.get());
    }
    List<Column> given = target.known().mapping().givenBy(stage.load().schema());
    if (needsInserts(target, table, given)) {
      return new Pairing(
          Way.NONE, List.of(), "its triggers or other code may tell an update from an insertion");
    }
    List<Column> key = keyAmong(given, table);
    boolean mayUpdate =
        dialect.mayUpdate(table)
            && given.stream()
                .noneMatch(
                    column -> column.absent() == Column.Absent.IDENTITY && !key.contains(column));
    return !key.isEmpty() && mayUpdate
        ? new Pairing(Way.KEY, key, "")
        : new Pairing(
            stage.isImage() || write.omitted().isEmpty() ? Way.CONTENT : Way.NONE,
            List.of(),
            key.isEmpty() ? "the rows have no key" : "they cannot be updated");
  }

  /** The primary key, or else a unique one that is never null. */
  private static List<Column> keyAmong(List<Column> given, Table table) {
    return Stream.concat(Stream.of(Set.copyOf(table.primaryKey())), table.uniqueKeys().stream())
        .flatMap(
            names ->
                Stream.of(
                        given.stream()
                            .filter(
                                column ->
                                    names.contains(column.name())
                                        && (table.primaryKey().contains(column.name())
                                            || column.absent() == Column.Absent.ERROR))
                            .toList())
                    .filter(columns -> !names.isEmpty() && columns.size() == names.size()))
        .findFirst()
        .orElse(List.of());
  }

  /**
   * Whether an update would pass by what the table does for a new row. A table that others refer to
   * can hardly lose its rows, so there only a value that a trigger may have filled in counts.
   */
  private static boolean needsInserts(LoadTarget target, Table table, List<Column> given)
      throws SQLException {
    boolean rewrites = table.has(Table.Trait.REWRITES_INSERTS);
    boolean misses = table.has(Table.Trait.MISSES_UPDATES);
    boolean wouldWipe =
        table.columns().stream()
            .anyMatch(
                column ->
                    !given.contains(column)
                        && (column.absent() == Column.Absent.NULL
                            || column.absent() == Column.Absent.ERROR));
    return (rewrites && misses && wouldWipe)
        || ((rewrites || misses) && target.dialect().children(table).isEmpty());
  }
}
