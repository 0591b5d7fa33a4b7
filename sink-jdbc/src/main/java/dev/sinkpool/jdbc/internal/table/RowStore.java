package dev.sinkpool.jdbc.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.ValueForm;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The rows between two flushes, as one array of cells. The common values are kept in a {@link
 * ValueForm}, so that a bulk path can take them from a record to the wire without making one.
 */
public final class RowStore {

  private byte[] forms = new byte[256];
  private long[] cells = new long[256];
  private @Nullable Object[] objects = new Object[256];
  private byte[] text = new byte[1024];
  private int[] starts = new int[65];
  private Write[] writes = new Write[64];
  private int size;
  private int textSize;
  private long objectBytes;
  private int keptText;
  private long keptObjectBytes;

  /**
   * Makes room for a row of nulls, in place of any that was not kept, and returns its first cell.
   */
  public int open(int width) {
    int first = starts[size];
    if (first + width > cells.length) {
      int length = Math.max(first + width, cells.length * 2);
      forms = Arrays.copyOf(forms, length);
      cells = Arrays.copyOf(cells, length);
      objects = Arrays.copyOf(objects, length);
    }
    for (int cell = first; cell < first + width; cell++) {
      forms[cell] = ValueForm.NULL;
    }
    textSize = keptText;
    objectBytes = keptObjectBytes;
    return first;
  }

  /** Keeps the open row. */
  public void keep(Write write, int width) {
    if (size == writes.length) {
      writes = Arrays.copyOf(writes, size * 2);
      starts = Arrays.copyOf(starts, size * 2 + 1);
    }
    writes[size] = write;
    starts[size + 1] = starts[size] + width;
    size++;
    keptText = textSize;
    keptObjectBytes = objectBytes;
  }

  public void dropLast() {
    size--;
  }

  public void put(int cell, int form, long value) {
    forms[cell] = (byte) form;
    cells[cell] = value;
  }

  public void putUtf8(int cell, byte[] bytes, int offset, int length) {
    if (textSize + length > text.length) {
      text = Arrays.copyOf(text, Math.max(textSize + length, text.length * 2));
    }
    System.arraycopy(bytes, offset, text, textSize, length);
    put(cell, ValueForm.UTF8, ValueForm.place(textSize, length));
    textSize += length;
  }

  public void putObject(int cell, @Nullable Object value) {
    if (value instanceof Long number) {
      put(cell, ValueForm.LONG, number);
    } else if (value != null) {
      forms[cell] = ValueForm.OBJECT;
      objects[cell] = value;
      objectBytes += sizeOf(value);
    }
  }

  /** About how many bytes a value takes. */
  public static long sizeOf(@Nullable Object value) {
    if (value instanceof String string) {
      return string.length();
    }
    if (value instanceof byte[] bytes) {
      return bytes.length;
    }
    if (value instanceof Object[] row) {
      return sizeOf(new ArrayList<>(Arrays.asList(row)));
    }
    return value instanceof ArrayList<?> list ? list.stream().mapToLong(RowStore::sizeOf).sum() : 8;
  }

  public byte form(int cell) {
    return forms[cell];
  }

  /** The cell's number, as its form defines it. */
  public long number(int cell) {
    return cells[cell];
  }

  /** The bytes of all texts. */
  public byte[] text() {
    return text;
  }

  /** The cell in the Java form of its column's {@link Kind}. */
  public @Nullable Object value(int cell) {
    long number = cells[cell];
    return switch (forms[cell]) {
      case ValueForm.NULL -> null;
      case ValueForm.LONG -> number;
      case ValueForm.DOUBLE -> Double.longBitsToDouble(number);
      case ValueForm.UTF8 -> new String(text, (int) (number >>> 32), (int) number, UTF_8);
      case ValueForm.INSTANT -> Instant.EPOCH.plus(number, ChronoUnit.MICROS);
      case ValueForm.LOCAL -> LocalDate.EPOCH.atStartOfDay().plus(number, ChronoUnit.MICROS);
      case ValueForm.OBJECT -> objects[cell];
      default -> BigDecimal.valueOf(number, forms[cell] - ValueForm.DECIMAL);
    };
  }

  int start(int row) {
    return starts[row];
  }

  Write write(int row) {
    return writes[row];
  }

  public int size() {
    return size;
  }

  public long bytes() {
    return 8L * starts[size] + keptText + keptObjectBytes;
  }

  public Rows rows(int from, int until) {
    return new Rows(this, null, from, until - from);
  }

  public void clear() {
    if (keptObjectBytes > 0) {
      Arrays.fill(objects, 0, starts[size], null);
    }
    if (text.length > 64 << 20) {
      text = new byte[1024]; // One huge record must not cost memory for good.
    }
    size = 0;
    keptText = 0;
    keptObjectBytes = 0;
  }
}
