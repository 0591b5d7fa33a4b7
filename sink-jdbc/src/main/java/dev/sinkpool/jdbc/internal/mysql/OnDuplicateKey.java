package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.internal.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The clause that turns an INSERT into an upsert.
 *
 * <p>It fires for a collision on any unique index, and would then overwrite a row that has another
 * key. So where there is a second index, the clause first sets such a row's key to null, which the
 * server refuses.
 */
final class OnDuplicateKey {
  private static final int CANNOT_BE_NULL = 1048;

  private OnDuplicateKey() {}

  /** The guard needs a key column that cannot be null. */
  static boolean canServe(Write write) {
    return write.table().isUnique(write.key())
        && (!needsGuard(write) || guardColumn(write).isPresent());
  }

  static String clause(Write write) {
    if (write.action() == Write.Action.INSERT) {
      return "";
    }
    List<String> assignments = new ArrayList<>();
    if (needsGuard(write)) {
      String sameKey =
          write.key().stream()
              .map(column -> column.sql() + " <=> VALUES(" + column.sql() + ")")
              .collect(joining(" AND "));
      assignments.add(
          String.format(
              "%1$s = IF(%2$s, %1$s, NULL)", guardColumn(write).orElseThrow().sql(), sameKey));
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
        .map(Column::sql)
        .forEach(
            column ->
                assignments.add(
                    newer == null
                        ? String.format("%1$s = VALUES(%1$s)", column)
                        : String.format("%1$s = IF(%2$s, VALUES(%1$s), %1$s)", column, newer)));
    return " ON DUPLICATE KEY UPDATE " + String.join(", ", assignments);
  }

  /** Says what the guard's error means; any other failure stays as it is. */
  static SQLException explain(SQLException failure, Write write, List<@Nullable Object[]> rows) {
    if (failure.getErrorCode() != CANNOT_BE_NULL
        || write.action() == Write.Action.INSERT
        || !needsGuard(write)) {
      return failure;
    }
    Column guard = guardColumn(write).orElseThrow();
    int position = write.columns().indexOf(guard);
    boolean byGuard =
        Text.reason(failure).contains("'" + guard.name() + "'")
            && rows.stream().allMatch(row -> row[position] != null);
    return byGuard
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

  private static Optional<Column> guardColumn(Write write) {
    return write.key().stream()
        .filter(
            column ->
                column.absent() == Column.Absent.ERROR
                    || write.table().primaryKey().contains(column.name()))
        .findFirst();
  }
}
