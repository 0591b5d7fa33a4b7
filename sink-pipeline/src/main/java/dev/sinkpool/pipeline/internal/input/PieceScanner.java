package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.support.TextBytes;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a stream at each LF or CR, and if asked after each closing brace. It keeps no more of a
 * piece than a limit.
 */
final class PieceScanner {
  private static final int BLOCK = 64 * 1024;
  private static final byte[] NOTHING = {};

  private final InputStream in;
  private final Encoding encoding;
  private final int width;
  private final int limit;
  private final int brace;
  private final byte[] block = new byte[BLOCK];
  private int at;
  private int end;
  private long offset;
  private int lastBreak = '\n';
  private long line;
  private boolean cutShort;

  /** The offset is that of the stream's first byte. */
  PieceScanner(InputStream in, Encoding encoding, long offset, int limit, boolean cutsAtBraces) {
    this.in = in;
    this.encoding = encoding;
    this.width = encoding.width();
    this.offset = offset;
    this.limit = limit;
    this.brace = cutsAtBraces ? '}' : '\n';
  }

  /** The next piece, which may be empty; null at the end of the stream. */
  @Nullable Piece next() throws IOException {
    long start = offset;
    int breakBefore = lastBreak;
    byte[] kept = NOTHING;
    int size = 0;
    lastBreak = 0;
    while (lastBreak == 0 && (end - at >= width || refill() || end > at)) {
      int stop = findBreak();
      lastBreak = stop + width <= end ? encoding.unitAt(block, stop) : 0;
      stop =
          lastBreak == '}'
              ? stop + width
              : stop == at && lastBreak == 0 ? end : stop; // The end may be part of a code unit.
      int taken = Math.min(stop - at, limit - size);
      if (size + taken > kept.length) {
        kept = Arrays.copyOf(kept, size == 0 ? taken : (int) Math.min(limit, 2L * (size + taken)));
      }
      System.arraycopy(block, at, kept, size, taken);
      size += taken;
      offset += stop - at;
      at = stop;
    }
    long length = offset - start;
    boolean endsLine = lastBreak == '\n' || lastBreak == '\r';
    if (endsLine) {
      at += width;
      offset += width;
    }
    long index = line;
    line += endsLine && !(breakBefore == '\r' && length == 0 && lastBreak == '\n') ? 1 : 0;
    return offset == start
        ? null
        : new Piece(
            size == kept.length ? kept : Arrays.copyOf(kept, size),
            encoding,
            start,
            length,
            offset,
            index,
            breakBefore != '}',
            endsLine);
  }

  /** Whether the next line, as far as it has been read already, begins with a brace. */
  boolean isBeforeBrace() {
    int next = at < end && block[at] == '\n' ? at + 1 : at;
    return width == 1 && next < end && block[next] == '{';
  }

  private int findBreak() {
    if (width == 1 && brace == '\n') {
      return TextBytes.lineEnd(block, at, end);
    }
    int i = at;
    for (; i + width <= end; i += width) {
      int unit = encoding.unitAt(block, i);
      if (unit == '\n' || unit == '\r' || unit == brace) {
        break;
      }
    }
    return i;
  }

  private boolean refill() throws IOException {
    System.arraycopy(block, at, block, 0, end - at);
    end -= at;
    at = 0;
    try {
      for (int read = 0; end < width && read >= 0; end += Math.max(0, read)) {
        read = in.read(block, end, BLOCK - end);
      }
    } catch (EOFException unfinishedGzip) {
      cutShort = true;
    }
    return end >= width;
  }

  /** How much has been read. */
  long offset() {
    return offset;
  }

  /** The line breaks so far. CRLF is one. */
  long lines() {
    return line;
  }

  /** Whether the stream is compressed, and ended before it was complete. */
  boolean isCutShort() {
    return cutShort;
  }
}
