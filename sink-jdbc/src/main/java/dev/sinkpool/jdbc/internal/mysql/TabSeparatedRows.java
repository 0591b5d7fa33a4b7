package dev.sinkpool.jdbc.internal.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Rows in LOAD DATA's text format, encoded as they are read so that the server works meanwhile. */
final class TabSeparatedRows extends InputStream {
  private static final int BLOCK = 32 * 1024;

  private final Iterator<@Nullable Object[]> rows;
  private final StringBuilder text = new StringBuilder(2 * BLOCK);
  private ByteBuffer block = ByteBuffer.allocate(0);

  TabSeparatedRows(List<@Nullable Object[]> rows) {
    this.rows = rows.iterator();
  }

  @Override
  public int read() {
    return hasBytes() ? block.get() & 0xFF : -1;
  }

  @Override
  public int read(byte[] target, int offset, int length) {
    if (!hasBytes()) {
      return -1;
    }
    int count = Math.min(length, block.remaining());
    block.get(target, offset, count);
    return count;
  }

  private boolean hasBytes() {
    if (!block.hasRemaining()) {
      text.setLength(0);
      while (text.length() < BLOCK && rows.hasNext()) {
        for (Object value : rows.next()) {
          append(value);
          text.append('\t');
        }
        text.setCharAt(text.length() - 1, '\n');
      }
      block = ByteBuffer.wrap(text.toString().getBytes(UTF_8));
    }
    return block.hasRemaining();
  }

  private void append(@Nullable Object value) {
    if (value == null) {
      text.append("\\N");
    } else if (value instanceof Long number) {
      text.append(number.longValue());
    } else if (value instanceof String string) {
      appendEscaped(string);
    } else if (value instanceof Double number) {
      text.append(number.doubleValue());
    } else if (value instanceof LocalDateTime local) {
      appendTimestamp(local);
    } else if (value instanceof Instant instant) {
      appendTimestamp(
          LocalDateTime.ofEpochSecond(instant.getEpochSecond(), instant.getNano(), ZoneOffset.UTC));
    } else if (value instanceof byte[] bytes) {
      HexFormat.of().formatHex(text, bytes);
    } else {
      text.append(MySqlDialect.text(value));
    }
  }

  private void appendEscaped(String string) {
    int plain = 0;
    for (int i = 0; i < string.length(); i++) {
      char c = string.charAt(i);
      if (c == '\\' || c == '\t' || c == '\n' || c == '\0') {
        text.append(string, plain, i)
            .append('\\')
            .append(c == '\t' ? 't' : c == '\n' ? 'n' : c == '\0' ? '0' : c);
        plain = i + 1;
      }
    }
    text.append(plain == 0 ? string : string.substring(plain));
  }

  /** Digit by digit, because {@code toString()} costs more than all the rest of a row. */
  private void appendTimestamp(LocalDateTime local) {
    twoDigits(local.getYear() / 100);
    twoDigits(local.getYear() % 100).append('-');
    twoDigits(local.getMonthValue()).append('-');
    twoDigits(local.getDayOfMonth()).append(' ');
    twoDigits(local.getHour()).append(':');
    twoDigits(local.getMinute()).append(':');
    twoDigits(local.getSecond());
    int micros = local.getNano() / 1_000;
    for (int unit = 100_000; micros > 0; micros %= unit, unit /= 10) {
      text.append(unit == 100_000 ? "." : "").append((char) ('0' + micros / unit));
    }
  }

  private StringBuilder twoDigits(int number) {
    return text.append((char) ('0' + number / 10)).append((char) ('0' + number % 10));
  }
}
