package dev.sinkpool.jdbc.internal.mysql;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.InputStream;
import java.nio.ByteBuffer;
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
      text.append(
          string
              .replace("\\", "\\\\")
              .replace("\t", "\\t")
              .replace("\n", "\\n")
              .replace("\0", "\\0"));
    } else if (value instanceof byte[] bytes) {
      HexFormat.of().formatHex(text, bytes);
    } else {
      text.append(MySqlDialect.text(value));
    }
  }
}
