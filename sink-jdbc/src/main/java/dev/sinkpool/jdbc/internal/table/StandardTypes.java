package dev.sinkpool.jdbc.internal.table;

import dev.sinkpool.api.Schema;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** Relates the types of a {@link Schema} to those of standard SQL. */
public final class StandardTypes {
  /**
   * The names that Spark has for types, where a database has none or means another type by them.
   * FLOAT is not among them: PostgreSQL takes it for a double, and so does Spark 3.5 there.
   */
  private static final Map<String, Schema.Type> OF_SPARK =
      Map.ofEntries(
          Map.entry("BYTE", Schema.Type.BYTE),
          Map.entry("TINYINT", Schema.Type.BYTE),
          Map.entry("SHORT", Schema.Type.SHORT),
          Map.entry("LONG", Schema.Type.LONG),
          Map.entry("DOUBLE", Schema.Type.DOUBLE),
          Map.entry("STRING", Schema.Type.TEXT),
          Map.entry("BINARY", Schema.Type.BYTES),
          Map.entry("TIMESTAMP_LTZ", Schema.Type.INSTANT),
          Map.entry("TIMESTAMP_NTZ", Schema.Type.LOCAL_TIMESTAMP));

  private StandardTypes() {}

  /** What Spark means by a name in capitals; nothing if that is for the database to say. */
  public static Optional<Schema.Type> ofSpark(String name) {
    return Optional.ofNullable(OF_SPARK.get(name));
  }

  public static String nameOf(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case BOOLEAN -> "BOOLEAN";
      case BYTE, SHORT -> "SMALLINT";
      case INT -> "INTEGER";
      case LONG -> "BIGINT";
      case FLOAT -> "REAL";
      case DOUBLE -> "DOUBLE PRECISION";
      case DECIMAL ->
          field.precision() == 0
              ? "DECIMAL(38, 18)"
              : "DECIMAL(" + field.precision() + ", " + field.scale() + ")";
      case TEXT, ARRAY, STRUCTURE, OTHER -> isKey ? "VARCHAR(255)" : "CLOB";
      case BYTES -> isKey ? "VARBINARY(255)" : "BLOB";
      case UUID -> "CHAR(36)";
      case DATE -> "DATE";
      case TIME -> "TIME";
      case LOCAL_TIMESTAMP -> "TIMESTAMP";
      case INSTANT -> "TIMESTAMP WITH TIME ZONE";
    };
  }

  /** A field that can hold every value of a column. What has no type of its own there is text. */
  public static Schema.Field fieldOf(String name, ColumnType column) {
    Schema.Type type =
        switch (column.kind()) {
          case BOOLEAN -> Schema.Type.BOOLEAN;
          case INTEGER, UNSIGNED -> column.isFlag() ? Schema.Type.BOOLEAN : Schema.Type.LONG;
          case REAL -> Schema.Type.FLOAT;
          case DOUBLE -> Schema.Type.DOUBLE;
          case DECIMAL -> Schema.Type.DECIMAL;
          case BYTES -> Schema.Type.BYTES;
          case DATE -> Schema.Type.DATE;
          case TIME, TIME_WITH_ZONE -> Schema.Type.TIME;
          case TIMESTAMP -> Schema.Type.LOCAL_TIMESTAMP;
          case INSTANT -> Schema.Type.INSTANT;
          case ARRAY -> Schema.Type.ARRAY;
          default -> Schema.Type.TEXT;
        };
    return new Schema.Field(
        name,
        type,
        type == Schema.Type.DECIMAL ? column.size() : 0,
        type == Schema.Type.DECIMAL ? column.scale() : 0,
        true,
        type == Schema.Type.ARRAY ? List.of(fieldOf("element", column.scalar())) : List.of());
  }
}
