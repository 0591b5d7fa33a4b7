package dev.sinkpool.jdbc.internal.table;

import java.io.Serializable;
import java.sql.Types;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The type of a column.
 *
 * @param name as the database calls it
 * @param code the type's OID in PostgreSQL, else its {@link Types} constant
 * @param size see {@link Kind}; 0 for no limit
 * @param labels the values of an enum, where the server's own check is lax; else empty
 * @param members those of a composite type; else empty
 */
public record ColumnType(
    Kind kind,
    String name,
    int code,
    int size,
    int scale,
    @Nullable ColumnType element,
    List<String> labels,
    Map<String, ColumnType> members)
    implements Serializable {
  public ColumnType(Kind kind, String name, int code, int size, int scale) {
    this(kind, name, code, size, scale, null, List.of());
  }

  public ColumnType(
      Kind kind,
      String name,
      int code,
      int size,
      int scale,
      @Nullable ColumnType element,
      List<String> labels) {
    this(kind, name, code, size, scale, element, labels, Map.of());
  }

  /** Whether this is a type of whole numbers, and the number is in its range. */
  public boolean holds(long number) {
    return kind == Kind.INTEGER
        ? (number << (64 - size) >> (64 - size)) == number
        : kind == Kind.UNSIGNED && (number >>> size) == 0;
  }

  /** Whether a text of so many characters, or so many bytes, is within the size. */
  public boolean holdsLength(int length) {
    return size == 0 || length <= size;
  }

  /** The element type of an array; any other type itself. */
  public ColumnType scalar() {
    return element == null ? this : element;
  }

  /** What separates the elements of an array of this type. The last two are PostGIS's. */
  public String delimiter() {
    return switch (scalar().name().replaceFirst(".*\\.", "")) {
      case "box" -> ";";
      case "geometry", "geography" -> ":";
      default -> ",";
    };
  }

  /** Whether it is the number that MySQL has in place of a boolean. */
  public boolean isFlag() {
    return name.equals("tinyint(1)") || name.equals("bit(1)");
  }
}
