package dev.sinkpool.jdbc.internal.commit;

import static dev.sinkpool.jdbc.internal.load.ChangeDialect.KIND;
import static dev.sinkpool.jdbc.internal.load.ChangeDialect.NEW;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.SoftDelete;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The SQL that holds staged rows against the stored ones of their keys.
 *
 * @param columns those that the changes carry
 * @param key empty if the rows are not paired by one
 * @param soft null unless missing rows are only marked
 */
record Comparison(
    FullStage full,
    Table table,
    List<Column> columns,
    List<Column> key,
    Slice slice,
    @Nullable SoftDelete soft) {
  /** The column of {@link #bothWays} that has the number of stored rows. */
  static final String STORED = "sinkpool_stored";

  private Write write() {
    return full.stage().write();
  }

  private boolean replaces() {
    return full.load().has(Load.Trait.REPLACES);
  }

  ChangeDialect dialect() {
    return full.staging().changes();
  }

  /** The table in a FROM clause. */
  String ownRows() {
    return full.target().dialect().ownRows(table);
  }

  String stored(Column column) {
    return table.sql() + "." + column.sql();
  }

  String slot(Column column) {
    return ChangeDialect.slot(columns.indexOf(column));
  }

  String fresh(Column column) {
    return NEW + "." + slot(column);
  }

  /** The condition that a stored row and a change have the same key. */
  String match() {
    return all(key, column -> stored(column) + " = " + fresh(column));
  }

  /**
   * The same for a row that the change may update. To an overwrite, one outside its slice is in the
   * way.
   */
  String updatable() {
    return match() + (replaces() ? " AND " + slice.sql() : "");
  }

  static String all(List<Column> columns, Function<Column, String> condition) {
    return columns.stream().map(condition).collect(joining(" AND "));
  }

  /**
   * The columns that an update takes from the change. A key can be equal, and yet be spelt
   * otherwise.
   */
  List<Column> assigned() {
    return columns.stream()
        .filter(
            column ->
                key.contains(column)
                    ? !full.load().isAppend()
                        && hasSpellings(column)
                        && !write().insertOnly().contains(column)
                    : replaces() || write().updated().contains(column))
        .toList();
  }

  private boolean hasSpellings(Column column) {
    return column.type().kind() == Kind.DECIMAL
        ? column.type().size() == 0
        : column.type().kind() == Kind.TEXT
            ? !table.has(Table.Trait.EXACT_TEXT)
            : !table.comparesExactly(List.of(column)) && column.type().kind() != Kind.BYTES;
  }

  /** The columns that an overwrite resets, and whose defaults the stage does not have. */
  private List<Column> defaulted() {
    return replaces() && !full.stage().isImage() ? write().omitted() : List.of();
  }

  /** Empty if a known key leaves its row alone. */
  String assignments() {
    return Stream.of(
            assigned().stream()
                .map(
                    column ->
                        column.sql()
                            + " = "
                            + write().newValue(column, stored(column), fresh(column))),
            defaulted().stream().map(column -> column.sql() + " = DEFAULT"),
            Stream.ofNullable(soft).map(mark -> mark.column().sql() + " = " + mark.unmarked()))
        .flatMap(assignments -> assignments)
        .collect(joining(", "));
  }

  /** The condition that the stored row is not the newer one. */
  String isOlder() {
    Column version = write().version();
    return version == null || replaces()
        ? "1 = 1"
        : String.format("(%1$s IS NULL OR %1$s < %2$s)", stored(version), fresh(version));
  }

  private String differs() {
    if (write().action() == Write.Action.INCREMENT
        || write().version() != null
        || !defaulted().isEmpty()) {
      return isOlder();
    }
    return (assigned().isEmpty()
            ? "1 = 0"
            : "NOT " + dialect().areSame(assigned(), this::stored, this::fresh))
        + (soft == null ? "" : " OR " + soft.isMarked());
  }

  /** The query for all staged rows, as insertions. */
  String everything() {
    return "SELECT "
        + Change.INSERT.sql()
        + " AS "
        + KIND
        + ", "
        + ChangeDialect.inSlots(columns)
        + " FROM "
        + full.stage().rows().sql();
  }

  /** The query for the staged rows that are new, or differ. */
  String arriving() {
    return "SELECT CASE WHEN "
        + isNew()
        + " THEN "
        + Change.INSERT.sql()
        + " ELSE "
        + Change.UPDATE.sql()
        + " END AS "
        + KIND
        + ", "
        + NEW
        + ".*"
        + " FROM (SELECT "
        + ChangeDialect.inSlots(columns)
        + " FROM "
        + full.stage().rows().sql()
        + ") "
        + NEW
        + (write().action() == Write.Action.UPDATE ? " JOIN " : " LEFT JOIN ")
        + ownRows()
        + " ON "
        + updatable()
        + " WHERE "
        + isNew()
        + " OR "
        + differs();
  }

  /** The condition that the join has found no stored row for a staged one. */
  private String isNew() {
    return stored(key.get(0)) + " IS NULL";
  }

  /** The condition that a stored row can go missing. */
  String isCovered() {
    return slice.sql() + (soft == null ? "" : " AND NOT (" + soft.isMarked() + ")");
  }

  /** The query for the stored rows that the stage lacks. */
  String leaving() {
    JdbcStage stage = full.stage();
    return "SELECT "
        + Change.DELETE.sql()
        + " AS "
        + KIND
        + ", "
        + ChangeDialect.inSlots(columns)
        + " FROM "
        + ownRows()
        + " WHERE "
        + isCovered()
        + isAbsentFrom(stage.name().rows())
        + (stage.keepsKeys() ? isAbsentFrom(stage.name().kept()) : "");
  }

  private String isAbsentFrom(TableName list) {
    return " AND NOT EXISTS (SELECT 1 FROM "
        + full.staging().sql(list)
        + " "
        + NEW
        + " WHERE "
        + all(key, column -> NEW + "." + column.sql() + " = " + stored(column))
        + ")";
  }

  /**
   * The query that does the work of {@link #arriving} and {@link #leaving} in one pass over the
   * whole table. A stored row that is not staged, and yet is not missing, is settled.
   */
  String bothWays() {
    JdbcStage stage = full.stage();
    String isMissing = isCovered() + (stage.keepsKeys() ? isAbsentFrom(stage.name().kept()) : "");
    return "SELECT CASE WHEN sinkpool_staged IS NULL THEN CASE WHEN "
        + isMissing
        + " THEN "
        + Change.DELETE.sql()
        + " ELSE "
        + Change.SETTLED.sql()
        + " END WHEN "
        + isNew()
        + " THEN "
        + Change.INSERT.sql()
        + " ELSE "
        + Change.UPDATE.sql()
        + " END AS "
        + KIND
        + ", "
        + Write.list(
            columns,
            column ->
                "CASE WHEN sinkpool_staged THEN "
                    + fresh(column)
                    + " ELSE "
                    + stored(column)
                    + " END AS "
                    + slot(column))
        + ", (SELECT COUNT(*) FROM "
        + ownRows()
        + ") AS "
        + STORED
        + " FROM (SELECT TRUE AS sinkpool_staged, "
        + ChangeDialect.inSlots(columns)
        + " FROM "
        + stage.rows().sql()
        + ") "
        + NEW
        + " FULL JOIN "
        + ownRows()
        + " ON "
        + match()
        + " WHERE sinkpool_staged IS NULL OR "
        + isNew()
        + " OR "
        + differs();
  }

  /**
   * The query for a key that occurs twice in some rows, which have its columns under these names.
   */
  String repeated(String rows, Function<Column, String> name) {
    String names = Write.list(key, name);
    return "SELECT "
        + names
        + " FROM "
        + rows
        + " WHERE "
        + all(key, column -> name.apply(column) + " IS NOT NULL")
        + " GROUP BY "
        + names
        + " HAVING COUNT(*) > 1 LIMIT 1";
  }
}
