package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.internal.Digest;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;

/**
 * A file of lines, perhaps in gzip. Offsets count the bytes of its content, once unpacked.
 *
 * @param uri keeps the bytes of a name that this JVM's locale cannot spell
 * @param head a digest of the first line, which stays the same while the file grows
 */
public record InputFile(URI uri, boolean isGzip, Encoding encoding, String head)
    implements Serializable {
  private static final int HEAD_BYTES = 1024;
  private static final int SEAM_BYTES = 1 << 20;

  /**
   * Where the whole lines end.
   *
   * @param isRagged whether something follows that is no record yet
   */
  public record End(long offset, boolean isRagged) {}

  public static InputFile at(Path path) throws IOException {
    boolean isGzip;
    try (InputStream in = Files.newInputStream(path)) {
      isGzip = in.read() == 0x1F && in.read() == 0x8B;
    }
    byte[] head = new InputFile(path.toUri(), isGzip, Encoding.UTF_8, "").read(0, HEAD_BYTES);
    Encoding encoding = Encoding.of(head);
    LineScanner lines = new LineScanner(new ByteArrayInputStream(head), encoding, 0, 0);
    lines.advance();
    int firstLine = (int) lines.offset() - (lines.isTerminated() ? encoding.width() : 0);
    return new InputFile(
        path.toUri(),
        isGzip,
        encoding,
        Digest.hex(Arrays.copyOf(head, firstLine)).substring(0, 16));
  }

  /** Whether the path still leads to this file, with the same content up to a length. */
  public boolean isStillThere(long length, String seam) {
    try {
      return at(Path.of(uri)).equals(this) && seamAt(length).equals(seam);
    } catch (IOException gone) {
      return false;
    }
  }

  /** A digest of the bytes just before an offset, by which a file that was rewritten is noticed. */
  public String seamAt(long offset) throws IOException {
    long from = Math.max(0, offset - SEAM_BYTES);
    return Digest.hex(read(from, (int) (offset - from)));
  }

  /** The first start of a line after an offset, or else the end of the content. */
  public long lineStartAfter(long offset) throws IOException {
    long aligned = offset - offset % encoding.width();
    try (InputStream in = open(aligned)) {
      LineScanner lines = new LineScanner(in, encoding, aligned, 0);
      lines.advance();
      return lines.offset();
    }
  }

  /** Looks from a line's start to the end. A last line without a break counts if it is whole. */
  public End endAfter(long from, int maxRecordSize) throws IOException {
    long size = Files.size(Path.of(uri));
    // A plain file need not be read from the start, as long as a line break turns up.
    for (long window = 64 * 1024; ; window *= 64) {
      long start = isGzip ? from : Math.max(from, size - size % encoding.width() - window);
      try (InputStream in = open(start)) {
        LineScanner lines = new LineScanner(in, encoding, start, maxRecordSize);
        while (lines.advance() && lines.isTerminated()) {
          // Only the last line matters.
        }
        if (lines.start() > start || start == from) {
          JsonRecord last = lines.record(index -> "");
          boolean isWhole = last != null && !lines.isCutShort() && last.problem().isEmpty();
          return new End(
              isWhole ? lines.offset() : lines.start(),
              lines.isCutShort() || (last != null && !isWhole));
        }
      }
    }
  }

  /** The name for messages. */
  public String name() {
    return uri.getPath();
  }

  /** The number of the line that goes on from an offset, counted from 1. */
  long lineAt(long offset) throws IOException {
    try (InputStream in = open(0)) {
      LineScanner lines = new LineScanner(in, encoding, 0, 0);
      while (lines.advance() && lines.offset() <= offset) {
        // Counting is all there is to do.
      }
      return lines.lineIndex() + 1;
    }
  }

  InputStream open(long offset) throws IOException {
    InputStream in = Files.newInputStream(Path.of(uri));
    try {
      in = isGzip ? new GZIPInputStream(in, 64 * 1024) : in;
      in.skipNBytes(offset);
      return in;
    } catch (EOFException shorter) {
      in.close();
      return InputStream.nullInputStream();
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  private byte[] read(long offset, int length) throws IOException {
    byte[] bytes = new byte[length];
    int filled = 0;
    try (InputStream in = open(offset)) {
      for (int read; filled < length && (read = in.read(bytes, filled, length - filled)) >= 0; ) {
        filled += read;
      }
    } catch (EOFException unfinishedGzip) {
      // What there is so far will do.
    }
    return Arrays.copyOf(bytes, filled);
  }
}
