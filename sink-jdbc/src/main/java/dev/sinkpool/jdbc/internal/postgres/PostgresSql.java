package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Write;
import java.time.temporal.Temporal;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The text of statements and values. */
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
    Column version = write.version();
    return conflict
        + " DO UPDATE SET "
        + Write.list(
            write.updated(),
            column ->
                column.sql()
                    + " = "
                    + write.newValue(column, "stored." + column.sql(), "excluded." + column.sql()))
        + (version == null
            ? ""
            : String.format(
                " WHERE stored.%1$s IS NULL OR stored.%1$s < excluded.%1$s", version.sql()));
  }

  /** A value as its type's input function reads it. It is only ever sent as a parameter. */
  static String literal(Object value) {
    if (value instanceof byte[] bytes) {
      return "\\x" + HexFormat.of().formatHex(bytes);
    }
    if (value instanceof List<?> array) {
      return array.stream().map(PostgresSql::element).collect(joining(",", "{", "}"));
    }
    String text = value.toString();
    // Only the infinities have years of nine digits or more.
    return value instanceof Temporal && text.matches("[-+]\\d{9}.*")
        ? text.charAt(0) == '-' ? "-infinity" : "infinity"
        : text;
  }

  private static String element(@Nullable Object value) {
    if (value == null) {
      return "NULL";
    }
    return value instanceof List
        ? literal(value)
        : '"' + literal(value).replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
