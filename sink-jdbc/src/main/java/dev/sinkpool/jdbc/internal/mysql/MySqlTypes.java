package dev.sinkpool.jdbc.internal.mysql;

import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.sql.Types;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads a type as SHOW COLUMNS spells it. */
final class MySqlTypes {
  private static final Pattern TYPE =
      Pattern.compile("(\\w+)(?:\\((\\d+)(?:,(\\d+))?\\))?.*", Pattern.DOTALL);
  private static final Pattern LABEL = Pattern.compile("'((?:[^']|'')*+)'");

  private MySqlTypes() {}

  static ColumnType parse(String declared) {
    Matcher parts = TYPE.matcher(declared);
    String base = parts.matches() ? parts.group(1) : "";
    int size = base.isEmpty() || parts.group(2) == null ? 0 : Integer.parseInt(parts.group(2));
    int scale = size == 0 || parts.group(3) == null ? 0 : Integer.parseInt(parts.group(3));
    Kind integer = declared.contains("unsigned") ? Kind.UNSIGNED : Kind.INTEGER;
    return switch (base) {
      case "tinyint" -> of(integer, declared, 8, 0);
      case "smallint" -> of(integer, declared, 16, 0);
      case "mediumint" -> of(integer, declared, 24, 0);
      case "int" -> of(integer, declared, 32, 0);
      case "bigint" ->
          integer == Kind.INTEGER
              ? of(integer, declared, 64, 0)
              : of(Kind.DECIMAL, declared, 20, 0);
      case "bit" -> of(size == 64 ? Kind.INTEGER : Kind.UNSIGNED, declared, size, 0);
      // With a scale, as in float(7,2), the server rounds to it.
      case "float", "double" ->
          parts.group(3) != null
              ? of(Kind.DECIMAL, declared, size, scale)
              : of(base.equals("float") ? Kind.REAL : Kind.DOUBLE, declared, 0, 0);
      // The server would take 24 as 2024.
      case "year" ->
          new ColumnType(
              Kind.OTHER,
              declared,
              Types.VARCHAR,
              0,
              0,
              null,
              Stream.concat(
                      Stream.of("0000"),
                      IntStream.rangeClosed(1901, 2155).mapToObj(String::valueOf))
                  .toList());
      case "decimal" -> of(Kind.DECIMAL, declared, size, scale);
      case "char", "varchar", "tinytext", "text", "mediumtext", "longtext" ->
          of(Kind.TEXT, declared, size, 0);
      case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob" ->
          of(Kind.BYTES, declared, size, 0);
      // Spark reads these as bytes, in the form in which the server takes them back.
      case "geometry",
          "point",
          "linestring",
          "polygon",
          "multipoint",
          "multilinestring",
          "multipolygon",
          "geometrycollection",
          "geomcollection",
          "vector" ->
          of(Kind.BYTES, declared, 0, 0);
      case "date" -> of(Kind.DATE, declared, 0, 0);
      case "time" -> of(Kind.TIME, declared, 0, size);
      case "datetime" -> of(Kind.TIMESTAMP, declared, 0, size);
      case "timestamp" -> of(Kind.INSTANT, declared, 0, size);
      case "uuid" -> of(Kind.UUID, declared, 0, 0);
      case "json" -> of(Kind.JSON, declared, 0, 0);
      // The server would take "2" as the second label.
      case "enum" ->
          new ColumnType(
              Kind.TEXT,
              declared,
              Types.VARCHAR,
              0,
              0,
              null,
              LABEL
                  .matcher(declared)
                  .results()
                  .map(label -> label.group(1).replace("''", "'").replace("\\\\", "\\"))
                  .toList());
      default -> of(Kind.OTHER, declared, 0, 0);
    };
  }

  private static ColumnType of(Kind kind, String declared, int size, int scale) {
    return new ColumnType(kind, declared, Types.VARCHAR, size, scale);
  }
}
