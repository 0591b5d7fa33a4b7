package dev.sinkpool.pipeline.internal.input;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a stream at each LF or CR. It keeps no more of a line than a limit, however long that is.
 */
public final class LineScanner {
  private static final int BLOCK = 64 * 1024;

  private final InputStream in;
  private final Encoding encoding;
  private final int limit;
  private final byte[] block = new byte[BLOCK];
  private int at;
  private int end;

  private long offset;
  private long start;
  private long length;
  private byte[] kept = new byte[0];
  private int lastBreak;
  private long lineIndex = -1;
  private boolean cutShort;

  /** The offset is that of the stream's first byte, which begins a line. */
  public LineScanner(InputStream in, Encoding encoding, long offset, int limit) {
    this.in = in;
    this.encoding = encoding;
    this.offset = offset;
    this.limit = limit;
  }

  /** Moves to the next line, which may be empty; false at the end of the stream. */
  public boolean advance() throws IOException {
    boolean afterCr = lastBreak == '\r';
    start = offset;
    length = 0;
    lastBreak = 0;
    while (lastBreak == 0 && (end - at >= encoding.width() || refill())) {
      int stop = findBreak();
      keep(stop);
      if (end - at >= encoding.width()) {
        lastBreak = encoding.unitAt(block, at);
        at += encoding.width();
        offset += encoding.width();
      }
    }
    if (lastBreak == 0) {
      keep(end); // part of a code unit, if anything
    }
    lineIndex += afterCr && length == 0 && lastBreak == '\n' ? 0 : 1;
    return offset > start;
  }

  private int findBreak() {
    int i = at;
    if (encoding == Encoding.UTF_8) {
      for (; i < end; i++) {
        int b = block[i] & 0xFF;
        if (b <= '\r' && (b == '\n' || b == '\r')) {
          break;
        }
      }
      return i;
    }
    while (i + encoding.width() <= end
        && encoding.unitAt(block, i) != '\n'
        && encoding.unitAt(block, i) != '\r') {
      i += encoding.width();
    }
    return i;
  }

  private void keep(int stop) {
    int taken = (int) Math.max(0, Math.min(stop - at, limit - length));
    if (taken > 0) {
      if (length + taken > kept.length) {
        kept = Arrays.copyOf(kept, (int) Math.min(limit, 2 * (length + taken)));
      }
      System.arraycopy(block, at, kept, (int) length, taken);
    }
    length += stop - at;
    offset += stop - at;
    at = stop;
  }

  private boolean refill() throws IOException {
    System.arraycopy(block, at, block, 0, end - at);
    end -= at;
    at = 0;
    try {
      for (int read = 0; end < encoding.width() && read >= 0; end += Math.max(0, read)) {
        read = in.read(block, end, BLOCK - end);
      }
    } catch (EOFException unfinishedGzip) {
      cutShort = true;
    }
    return end >= encoding.width();
  }

  /** The line as a record; null if it is blank. */
  public @Nullable JsonRecord record(JsonRecord.Place place) {

    JsonRecord record =
        length > limit
            ? JsonRecord.tooLong(kept, length, limit, place, start, lineIndex)
            : JsonRecord.of(Arrays.copyOf(kept, (int) length), encoding, place, start, lineIndex);
    return record.isBlank() ? null : record;
  }

  /** Where the line begins. */
  public long start() {
    return start;
  }

  /** Where the next line begins. */
  public long offset() {
    return offset;
  }

  /** Whether the line has its line break. */
  public boolean isTerminated() {
    return lastBreak != 0;
  }

  /** Whether the stream is compressed, and ended before it was complete. */
  boolean isCutShort() {
    return cutShort;
  }

  /** The lines before this one. CRLF is one line break. */
  long lineIndex() {
    return lineIndex;
  }
}
