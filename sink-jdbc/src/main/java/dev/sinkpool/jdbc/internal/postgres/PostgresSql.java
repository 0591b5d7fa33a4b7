package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;

/** The text of statements. */
final class PostgresSql {
  private PostgresSql() {}

  /**
   * An INSERT of the rows that a VALUES or SELECT clause yields, with the write's conflict clause.
   */
  static String insert(Write write, String rows) {
    // COPY takes given values for identity columns too.
    return write
            .insertInto()
            .replace(
                "INSERT INTO " + write.table().sql(),
                "INSERT INTO " + write.table().sql() + " AS stored")
        + " OVERRIDING SYSTEM VALUE "
        + rows
        + onConflict(write);
  }

  private static String onConflict(Write write) {
    if (write.action() == Write.Action.INSERT) {
      return "";
    }
    String conflict = " ON CONFLICT (" + Write.list(write.key(), Column::sql) + ")";
    if (write.updated().isEmpty()) {
      // Naming the key takes the right to SELECT it, so it is named only if it is not the only one.
      return (write.table().uniqueKeys().size() == 1 ? " ON CONFLICT" : conflict) + " DO NOTHING";
    }
    return conflict
        + " DO UPDATE SET "
        + Write.list(
            write.updated(),
            column ->
                column.sql()
                    + " = "
                    + write.newValue(column, "stored." + column.sql(), "excluded." + column.sql()))
        + unless(write);
  }

  /**
   * The clause that leaves a stored row alone: one that is newer, or would stay byte for byte the
   * same.
   */
  private static String unless(Write write) {
    if (write.version() != null) {
      return String.format(
          " WHERE stored.%1$s IS NULL OR stored.%1$s < excluded.%1$s", write.version().sql());
    }
    return write.sparesUnchangedRows()
        ? " WHERE NOT "
            + areSame(
                Write.list(write.updated(), column -> "stored." + column.sql()),
                Write.list(write.updated(), column -> "excluded." + column.sql()))
        : "";
  }

  /** Unlike equality, this exists for every type, and tells 1.0 from 1.00. */
  static String areSame(String values, String others) {
    return "pg_catalog.record_image_eq(ROW(" + values + "), ROW(" + others + "))";
  }
}
