package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.ArrayList;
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
    List<String> assignments = new ArrayList<>();
    if (needsGuard(write)) {
      String sameKey =
          write.key().stream()
              .map(column -> column.sql() + " = VALUES(" + column.sql() + ")")
              .collect(joining(" AND "));
      assignments.add(
          String.format(
              "%1$s = IF(%2$s OR (SELECT 1 UNION ALL SELECT 2), %1$s, %1$s)",
              write.key().get(0).sql(), sameKey));
    } else if (write.updated().isEmpty()) {
      // INSERT IGNORE would also swallow bad values.
      assignments.add(String.format("%1$s = %1$s", write.key().get(0).sql()));
    }
    Column version = write.version();
    String newer =
        version == null
            ? null
            : String.format("%1$s IS NULL OR %1$s < VALUES(%1$s)", version.sql());
    // Each assignment sees the ones before it, so the version changes last.
    write.updated().stream()
        .sorted(Comparator.comparing(column -> column.equals(version)))
        .forEach(
            column -> {
              String value = write.newValue(column, column.sql(), "VALUES(" + column.sql() + ")");
              assignments.add(
                  column.sql()
                      + " = "
                      + (newer == null
                          ? value
                          : "IF(" + newer + ", " + value + ", " + column.sql() + ")"));
            });
    return " ON DUPLICATE KEY UPDATE " + String.join(", ", assignments);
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
