package dev.sinkpool.jdbc.internal.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.ValueForm;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import java.io.InputStream;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.HexFormat;

/** Rows in LOAD DATA's text format, encoded as they are read so that the server works meanwhile. */
final class TabSeparatedRows extends InputStream {
  private static final Instant YEAR_10000 = Instant.parse("+10000-01-01T00:00:00Z");
  private static final int BLOCK = 32 * 1024;

  /** The most that a cell takes, unless it is text. */
  private static final int NUMBER_BYTES = 48;

  private final Rows rows;
  private final int width;
  private byte[] block = new byte[2 * BLOCK];
  private int row;
  private int at;
  private int size;

  TabSeparatedRows(Rows rows) {
    this.rows = rows;
    this.width = rows.write(0).columns().size();
  }

  @Override
  public int read() {
    return hasBytes() ? block[at++] & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    if (!hasBytes()) {
      return -1;
    }
    int count = Math.min(length, size - at);
    System.arraycopy(block, at, target, offset, count);
    at += count;
    return count;
  }

  private boolean hasBytes() {
    if (at == size) {
      for (at = 0, size = 0; size < BLOCK && row < rows.size(); row++) {
        for (int cell = rows.start(row), end = cell + width; cell < end; cell++) {
          append(rows.store(), cell);
          put(cell == end - 1 ? '\n' : '\t');
        }
      }
    }
    return at < size;
  }

  private void append(RowStore store, int cell) {
    makeRoom(NUMBER_BYTES);
    long number = store.number(cell);
    byte form = store.form(cell);
    switch (form) {
      case ValueForm.NULL -> {
        put('\\');
        put('N');
      }
      case ValueForm.LONG -> decimal(number, 0);
      case ValueForm.DOUBLE -> floating(Double.longBitsToDouble(number));
      case ValueForm.INSTANT, ValueForm.LOCAL ->
          timestamp(Math.floorDiv(number, 1_000_000), Math.floorMod(number, 1_000_000));
      case ValueForm.UTF8 -> escaped(store.text(), (int) (number >>> 32), (int) number);
      case ValueForm.OBJECT -> object(requireNonNull(store.value(cell)));
      default -> decimal(number, form - ValueForm.DECIMAL);
    }
  }

  private void object(Object value) {
    if (value instanceof Instant instant && instant.isBefore(YEAR_10000)) {
      timestamp(instant.getEpochSecond(), instant.getNano() / 1_000);
    } else if (value instanceof LocalDateTime local) {
      object(local.toInstant(ZoneOffset.UTC));
    } else {
      byte[] text =
          (value instanceof byte[] bytes
                  ? HexFormat.of().formatHex(bytes)
                  : MySqlDialect.text(value))
              .getBytes(UTF_8);
      escaped(text, 0, text.length);
    }
  }

  /** Most have few places, and {@code toString()} costs more than all the rest of a row. */
  private void floating(double value) {
    long scaled = Math.round(value * 10_000);
    if (scaled != 0 && Math.abs(value) < 1e11 && scaled / 10_000.0 == value) {
      decimal(scaled, 4);
    } else {
      object(value);
    }
  }

  private void decimal(long unscaled, int scale) {
    if (unscaled < 0) {
      put('-');
    }
    int digits = 1;
    for (long rest = unscaled / 10; rest != 0; rest /= 10) {
      digits++;
    }
    digits = Math.max(digits, scale + 1);
    size += digits + (scale > 0 ? 1 : 0);
    long rest = unscaled;
    for (int i = 0, place = size; i < digits; i++, rest /= 10) {
      if (i == scale && scale > 0) {
        block[--place] = '.';
      }
      block[--place] = (byte) ('0' + Math.abs(rest % 10));
    }
  }

  private void timestamp(long second, int micros) {
    LocalDate date = LocalDate.ofEpochDay(Math.floorDiv(second, 86_400));
    int ofDay = Math.floorMod(second, 86_400);
    twoDigits(date.getYear() / 100);
    twoDigits(date.getYear() % 100, '-');
    twoDigits(date.getMonthValue(), '-');
    twoDigits(date.getDayOfMonth(), ' ');
    twoDigits(ofDay / 3_600, ':');
    twoDigits(ofDay / 60 % 60, ':');
    twoDigits(ofDay % 60);
    if (micros > 0) {
      put('.');
    }
    for (int rest = micros, unit = 100_000; rest > 0; rest %= unit, unit /= 10) {
      put('0' + rest / unit);
    }
  }

  private void twoDigits(int number, char after) {
    twoDigits(number);
    put(after);
  }

  private void twoDigits(int number) {
    put('0' + number / 10);
    put('0' + number % 10);
  }

  private void escaped(byte[] text, int offset, int length) {
    makeRoom(2 * length + 1);
    for (int i = offset; i < offset + length; i++) {
      byte b = text[i];
      if (b == '\\' || b == '\t' || b == '\n' || b == 0) {
        put('\\');
        put(b == '\t' ? 't' : b == '\n' ? 'n' : b == 0 ? '0' : b);
      } else {
        put(b);
      }
    }
  }

  private void put(int b) {
    block[size++] = (byte) b;
  }

  private void makeRoom(int length) {
    if (size + length > block.length) {
      block = Arrays.copyOf(block, size + length + BLOCK);
    }
  }
}
