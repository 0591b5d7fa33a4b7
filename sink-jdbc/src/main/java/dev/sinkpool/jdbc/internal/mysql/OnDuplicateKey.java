package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;

/**
 * The clause that turns an INSERT into an upsert.
 *
 * <p>It fires for a collision on any unique index, and would then overwrite a row that has another
 * key. So where there is a second index, the clause first runs a subquery that fails, unless the
 * row has the same key.
 */
final class OnDuplicateKey {
  private static final int SUBQUERY_HAS_SEVERAL_ROWS = 1242;

  private OnDuplicateKey() {}

  static String clause(Write write) {
    if (write.action() == Write.Action.INSERT) {
      return "";
    }
    Column version = write.version();
    // Each assignment sees the ones before it, so the version changes last.
    List<Column> updated =
        write.updated().stream()
            .sorted(Comparator.comparing(column -> column.equals(version)))
            .toList();
    // Without any, one that changes nothing. INSERT IGNORE would also swallow bad values.
    List<Column> assigned = updated.isEmpty() ? List.of(write.columns().get(0)) : updated;
    return " ON DUPLICATE KEY UPDATE "
        + Write.list(
            assigned,
            column -> {
              String value = updated.isEmpty() ? column.sql() : newValue(write, column);
              return column.sql()
                  + " = "
                  + (needsGuard(write) && column.equals(assigned.get(0))
                      ? when(guard(write), value, column)
                      : value);
            });
  }

  private static String newValue(Write write, Column column) {
    String value = write.newValue(column, column.sql(), "VALUES(" + column.sql() + ")");
    Column version = write.version();
    return version == null
        ? value
        : when(String.format("%1$s IS NULL OR %1$s < VALUES(%1$s)", version.sql()), value, column);
  }

  private static String guard(Write write) {
    return write.key().stream()
            .map(column -> column.sql() + " = VALUES(" + column.sql() + ")")
            .collect(joining(" AND "))
        + " OR (SELECT 1 UNION ALL SELECT 2)";
  }

  private static String when(String condition, String value, Column otherwise) {
    return "IF(" + condition + ", " + value + ", " + otherwise.sql() + ")";
  }

  /** Says what the guard's error means; any other failure stays as it is. */
  static SQLException explain(SQLException failure, Write write) {
    return failure.getErrorCode() == SUBQUERY_HAS_SEVERAL_ROWS
            && write.merges()
            && needsGuard(write)
        ? new SQLException(
            "it collides, on another unique index, with a row that has a different "
                + Write.list(write.key(), Column::name),
            "23000",
            failure)
        : failure;
  }

  private static boolean needsGuard(Write write) {
    return write.table().uniqueKeys().size() > 1;
  }
}
