package dev.sinkpool.api.support;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import java.io.Serializable;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Writes Java values as JSON, so that the SPI needs no JSON library. */
public final class JsonText {
  private static final int DEEPEST = 500;

  private final StringBuilder out = new StringBuilder(256);

  private final boolean strict;
  private int depth;

  /** A value that is JSON text already. It is no record, since a record is written as an object. */
  public static final class Raw implements Serializable {
    private static final long serialVersionUID = 1L;
    private final String json;

    public Raw(String json) {
      this.json = json;
    }

    @Override
    public String toString() {
      return json;
    }
  }

  private JsonText(boolean strict) {
    this.strict = strict;
  }

  /**
   * Fields, maps, records and beans become objects; collections and arrays become arrays; see
   * {@link Values#plain}.
   *
   * @throws BadRecordException if a value has no text of its own, or holds itself
   */
  public static String of(@Nullable Object value) {
    return new JsonText(true).text(value);
  }

  /** The same for a message or a dead letter, where a value that has no text shows as its class. */
  public static String shown(@Nullable Object value) {
    try {
      return new JsonText(false).text(value);
    } catch (BadRecordException endless) {
      return "a value that holds itself";
    }
  }

  private String text(@Nullable Object value) {
    write(value);
    return out.toString();
  }

  /** Whether the value would be written as an object or an array. */
  public static boolean isStructure(Object given) {
    Object value = Values.plain(given);
    return value instanceof Fields
        || value instanceof Map
        || (value != null && elementsOf(value) != null);
  }

  /** The elements of a collection, or of an array other than {@code byte[]}; else null. */
  public static @Nullable List<?> elementsOf(Object value) {
    if (value instanceof Collection<?> collection) {
      return collection instanceof List<?> list ? list : new ArrayList<>(collection);
    }
    if (!value.getClass().isArray() || value instanceof byte[]) {
      return null;
    }
    return IntStream.range(0, Array.getLength(value)).mapToObj(i -> Array.get(value, i)).toList();
  }

  private void write(@Nullable Object value) {
    if (++depth > DEEPEST) {
      throw new BadRecordException("a value holds itself, or is nested deeper than " + DEEPEST);
    }
    writePlain(Values.plain(value));
    depth--;
  }

  private void writePlain(@Nullable Object value) {
    if (value == null
        || value instanceof Boolean
        || value instanceof Raw
        || isFiniteNumber(value)) {
      out.append(value == null ? "null" : Text.plain(value));
    } else if (value instanceof String text) {
      string(text);
    } else if (value instanceof Instant instant && instant.getEpochSecond() >>> 37 == 0) {
      recent(instant);
    } else if (value instanceof byte[] bytes) {
      string(Base64.getEncoder().encodeToString(bytes));
    } else if (value instanceof ByteBuffer buffer) {
      byte[] bytes = new byte[buffer.remaining()];
      buffer.duplicate().get(bytes);
      writePlain(bytes);
    } else if (value instanceof Fields fields) {
      out.append('{');
      fields.read(new Members(fields.names()));
      end('}');
    } else if (value instanceof Map<?, ?> map) {
      out.append('{');
      map.forEach(this::member);
      end('}');
    } else {
      arrayOrString(value);
    }
  }

  private void arrayOrString(Object value) {
    List<?> elements = elementsOf(value);
    if (elements == null) {
      if (strict && !Values.hasText(value)) {
        throw new BadRecordException(
            "a "
                + value.getClass().getName()
                + " is neither a record, a bean nor a value whose text is known; convert it yourself");
      }
      string(
          strict || Values.describesItself(value.getClass())
              ? value.toString()
              : "a " + value.getClass().getName());
      return;
    }
    out.append('[');
    for (Object element : elements) {
      write(element);
      out.append(',');
    }
    end(']');
  }

  private static boolean isFiniteNumber(Object value) {
    boolean floating = value instanceof Double || value instanceof Float;
    return value instanceof Number number && (!floating || Double.isFinite(number.doubleValue()));
  }

  /** A name is the string that it would be as a value, or else that value's JSON. */
  private void member(@Nullable Object name, @Nullable Object value) {
    int start = out.length();
    write(name);
    if (out.charAt(start) != '"') {
      String json = out.substring(start);
      out.setLength(start);
      string(json);
    }
    out.append(':');
    write(value);
    out.append(',');
  }

  private void end(char bracket) {
    if (out.charAt(out.length() - 1) == ',') {
      out.setLength(out.length() - 1);
    }
    out.append(bracket);
  }

  private void string(String text) {
    int plain = 0;
    while (plain < text.length() && isPlain(text.charAt(plain))) {
      plain++;
    }
    if (plain == text.length()) {
      out.append('"').append(text).append('"');
      return;
    }
    boolean wellFormed = Text.isWellFormed(text);
    if (strict && !wellFormed) {
      throw new BadRecordException(
          "the text "
              + Text.quote(text)
              + " holds bytes that are not UTF-8, or half of a surrogate pair");
    }
    out.append('"');
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == '"' || c == '\\') {
        out.append('\\').append(c);
      } else if (c == '\n') {
        out.append("\\n");
      } else if (c < ' ' || (!wellFormed && Character.isSurrogate(c))) {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    out.append('"');
  }

  private static boolean isPlain(char c) {
    return c >= ' ' && c != '"' && c != '\\' && !Character.isSurrogate(c);
  }

  /** What {@link Instant#toString} gives from 1970 to 6325, without the cost of its formatter. */
  private void recent(Instant instant) {
    LocalDateTime time =
        LocalDateTime.ofEpochSecond(instant.getEpochSecond(), instant.getNano(), ZoneOffset.UTC);
    out.append('"').append(time.getYear());
    twoDigits('-', time.getMonthValue());
    twoDigits('-', time.getDayOfMonth());
    twoDigits('T', time.getHour());
    twoDigits(':', time.getMinute());
    twoDigits(':', time.getSecond());
    int nanos = time.getNano();
    if (nanos > 0) {
      // The leading 1 keeps the zeros behind it, and then gives way to the point.
      int fraction = 1_000_000_000 + nanos;
      while (fraction % 1000 == 0) {
        fraction /= 1000;
      }
      int point = out.length();
      out.append(fraction).setCharAt(point, '.');
    }
    out.append("Z\"");
  }

  private void twoDigits(char before, int number) {
    out.append(before).append((char) ('0' + number / 10)).append((char) ('0' + number % 10));
  }

  /** Writes a record's fields, and the common ones without making objects of them. */
  private final class Members implements FieldVisitor {
    private final List<String> names;

    Members(List<String> names) {
      this.names = names;
    }

    @Override
    public void visit(int index, @Nullable Object value) {
      name(index);
      write(value);
      out.append(',');
    }

    @Override
    public void visitLong(int index, long value) {
      name(index);
      out.append(value).append(',');
    }

    @Override
    public void visitDouble(int index, double value) {
      if (Double.isFinite(value)) {
        name(index);
        out.append(value).append(',');
      } else {
        visit(index, value);
      }
    }

    @Override
    public void visitUtf8(int index, byte[] bytes, int offset, int length) {
      name(index);
      string(Text.markingNonUtf8(bytes, offset, length));
      out.append(',');
    }

    private void name(int index) {
      string(names.get(index));
      out.append(':');
    }
  }
}
