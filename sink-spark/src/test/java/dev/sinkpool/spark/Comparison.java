package dev.sinkpool.spark;

import java.util.Map;
import java.util.Optional;

/**
 * One value, written by both writers.
 *
 * @param column empty if each writer creates the table
 */
record Comparison(
    String database,
    String type,
    String column,
    Way way,
    String jvmZone,
    String sessionZone,
    String value) {
  static final String FAILED = "failed: ";

  enum Way {
    SAVE,
    SQL,
    SAVE_AS_TABLE
  }

  /** The row of the docs' table that covers another result than Spark's, by its first words. */
  Optional<String> listedAs(String ours) {
    boolean isRefused = ours.startsWith(FAILED);
    return Map.of(
            "A value of another kind", isRefused && isOfAnotherKind(),
            "A text for a binary column", type.equals("string") && kindOf(column).equals("bytes"),
            "Anything but a text or a whole number",
                column.matches("(text|(var)?char|json).*") && !type.matches("string|.*int"),
            "A float for a column of another type",
                changesFloat() && (!isRefused || value.contains("e-300")),
            "A time before 1900", value.matches(".*'(0001|1500|189\\d)-.*"),
            "A time finer than its column", !isRefused && isFinerThanColumn(),
            "A MySQL `timestamp`", isMySqlTimestamp() && !jvmZone.equals("UTC"),
            "A `timestamp_ntz`", !isRefused && isShiftedBySpark())
        .entrySet()
        .stream()
        .filter(Map.Entry::getValue)
        .map(Map.Entry::getKey)
        .sorted()
        .findFirst();
  }

  /** A text is of the right kind for a number or a time. */
  private boolean isOfAnotherKind() {
    if (type.equals("string")) {
      return !kindOf(column).matches("text|number|time|");
    }
    return (!column.isEmpty() && !kindOf(type).equals(kindOf(column)))
        || (type.equals("date") && column.matches("time(tz|.6.)?"))
        || (value.contains("NaN") && column.endsWith("int"));
  }

  private boolean changesFloat() {
    return type.matches("float|double")
        && kindOf(column).equals("number")
        && !(type.equals("double") && column.startsWith("double"));
  }

  private boolean isFinerThanColumn() {
    return value.matches(".*:\\d\\d\\.\\d.*")
        && (column.isEmpty()
            ? database.equals("mariadb")
            : column.matches("time|datetime|timestamp.0."));
  }

  private boolean isMySqlTimestamp() {
    return database.equals("mariadb")
        && (column.isEmpty() ? type.equals("timestamp") : column.startsWith("timestamp"));
  }

  private boolean isShiftedBySpark() {
    if (way == Way.SQL && !column.isEmpty()) {
      return type.matches("timestamp_ntz|date")
          && !(jvmZone.equals("UTC") && sessionZone.equals("UTC"));
    }
    return type.equals("timestamp_ntz") && !jvmZone.equals("UTC");
  }

  private static String kindOf(String type) {
    return Map.of(
            "array<.*|.*]", "array",
            "(tiny|small|big)?int( unsigned)?|float|real|double.*|decimal.*|numeric", "number",
            "string|text|(var)?char.\\d.", "text",
            "(var)?binary.*|blob|bytea", "bytes",
            "date.*|time[^\\[]*", "time")
        .entrySet()
        .stream()
        .filter(kind -> type.matches(kind.getKey()))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse(type);
  }
}
