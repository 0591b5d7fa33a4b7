package dev.sinkpool.jdbc.internal.table;

import static java.util.stream.Collectors.joining;

import java.time.temporal.Temporal;
import java.util.HexFormat;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Values as PostgreSQL's input functions read them. They are only ever sent as parameters. */
public final class Literals {
  private Literals() {}

  /** A value in the Java form of its {@link Kind}. */
  public static String of(Object value) {
    if (value instanceof byte[] bytes) {
      return "\\x" + HexFormat.of().formatHex(bytes);
    }
    if (value instanceof List<?> array) {
      return array(array, ",");
    }
    String text = value.toString();
    return value instanceof Temporal ? ofTime(text) : text;
  }

  /** An array whose elements are of a type with this delimiter. */
  public static String array(List<?> elements, String delimiter) {
    return elements.stream()
        .map(
            element ->
                element == null
                    ? "NULL"
                    : element instanceof List<?> inner ? array(inner, delimiter) : quoted(element))
        .collect(joining(delimiter, "{", "}"));
  }

  /** The server has no year 0 and takes no sign. Only the infinities have years of nine digits. */
  private static String ofTime(String iso) {
    if (iso.matches("[-+]\\d{9}.*")) {
      return iso.charAt(0) == '-' ? "-infinity" : "infinity";
    }
    return iso.startsWith("0000-")
        ? "0001" + iso.substring(4) + " BC"
        : iso.startsWith("+") ? iso.substring(1) : iso;
  }

  /** A value of a composite type, from those of its members. */
  public static String composite(List<@Nullable Object> members) {
    return members.stream()
        .map(member -> member == null ? "" : quoted(member))
        .collect(joining(",", "(", ")"));
  }

  /** One pair of an hstore. Commas separate them. */
  public static String pair(String key, @Nullable String value) {
    return quoted(key) + "=>" + (value == null ? "NULL" : quoted(value));
  }

  private static String quoted(Object value) {
    return '"' + of(value).replace("\\", "\\\\").replace("\"", "\\\"") + '"';
  }
}
