package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Makes a table equal to its stage by changing only the rows that differ, paired by primary key.
 */
record MySqlDifference(MySqlStaging staging, JdbcStage stage) {
  Optional<String> objection() {
    List<String> key = stage.target().primaryKey();
    return key.isEmpty() || key.contains("")
        ? Optional.of("it has no primary key to compare them by")
        : Optional.empty();
  }

  void prepare() throws SQLException {
    if (new MySqlCatalog(staging.session())
        .definitionOf(stage.name().rows()).indexes().stream()
            .noneMatch(index -> index.startsWith("PRIMARY"))) {
      staging
          .session()
          .locking(
              () ->
                  staging.alter(
                      stage.name(),
                      Stream.of(
                          "ADD PRIMARY KEY ("
                              + Write.list(MySqlStaging.keyOf(stage.target()), Column::sql)
                              + ")")));
    }
  }

  /** The stage's primary key has refused any key that occurs twice. */
  boolean write(Slice slice) throws SQLException {
    Table table = stage.target();
    List<Column> columns = staging.copied(stage);
    String stored = table.sql();
    String staged = stage.rows().sql();
    String paired =
        MySqlStaging.keyOf(table).stream()
            .map(column -> String.format("%2$s.%1$s = %3$s.%1$s", column.sql(), stored, staged))
            .collect(joining(" AND "));
    String same =
        columns.stream()
            .map(
                column -> areSame(column, stored + "." + column.sql(), staged + "." + column.sql()))
            .collect(joining(" AND "));
    slice.update(
        "DELETE FROM "
            + stored
            + " WHERE "
            + slice.sql()
            + " AND NOT EXISTS (SELECT 1 FROM "
            + staged
            + " WHERE "
            + paired
            + " AND "
            + same
            + ")",
        1);
    slice.update(
        "INSERT INTO "
            + stored
            + " ("
            + Write.list(columns, Column::sql)
            + ") SELECT "
            + Write.list(columns, Column::sql)
            + " FROM "
            + staged
            + " WHERE NOT EXISTS (SELECT 1 FROM "
            + stored
            + " WHERE "
            + paired
            + " AND "
            + slice.sql()
            + ")",
        1);
    return true;
  }

  /** Texts can be equal and differ in case, and the text of a float is not all of it. */
  private static String areSame(Column column, String one, String other) {
    String equal = one + " <=> " + other;
    String alike = "CAST(" + one + " AS BINARY) <=> CAST(" + other + " AS BINARY)";
    return switch (column.type().kind()) {
      case INTEGER, UNSIGNED, DECIMAL, DATE, TIME, TIMESTAMP, INSTANT -> equal;
      case REAL, DOUBLE -> equal + " AND (" + one + " <> 0 OR " + alike + ")";
      default -> alike;
    };
  }
}
