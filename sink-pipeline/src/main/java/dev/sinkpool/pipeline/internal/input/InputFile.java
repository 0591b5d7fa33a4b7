package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.support.Digest;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Arrays;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A file of records, perhaps in gzip. Offsets count the bytes of its content, once unpacked.
 *
 * @param uri keeps the bytes of a name that this JVM's locale cannot spell
 * @param firstLine a digest of the first line
 * @param head the same, but of an array only up to its first brace; it stays the same while the
 *     file grows
 */
public record InputFile(
    URI uri, boolean isGzip, Encoding encoding, boolean isArray, String firstLine, String head)
    implements Serializable {
  private static final int HEAD_BYTES = 1024;
  private static final int TAIL_BYTES = 1 << 20;
  private static final int BOUNDARY_SEARCH_BYTES = 1 << 20;
  private static final Pattern ARRAY =
      Pattern.compile("\uFEFF?\\s*\\[\\s*(?:]\\s*\\[\\s*)*(\\{|]\\s*$|$)");

  /**
   * Where the whole records end.
   *
   * @param isRagged whether something follows that is no record yet
   * @param isDamaged whether something damaged follows, after which no record could be found
   */
  public record End(long offset, boolean isRagged, boolean isDamaged) {}

  /**
   * A file is in a format that cannot be read. The message completes a sentence that begins with
   * its name.
   */
  public static final class Unreadable extends IOException {
    private static final long serialVersionUID = 1L;

    Unreadable(String format) {
      super(
          "is a "
              + format
              + " file, and only plain JSON and gzip are read; unpack it, or read it with Spark's readers and write it with the data source");
    }
  }

  /** The encoding is that of a file which does not tell its own. */
  public static InputFile at(Path path, Encoding otherwise) throws IOException {
    boolean isGzip;
    try (InputStream in = Files.newInputStream(path)) {
      isGzip = in.read() == 0x1F && in.read() == 0x8B;
    }
    byte[] head = new InputFile(path.toUri(), isGzip, otherwise, false, "", "").read(0, HEAD_BYTES);
    Encoding encoding = Encoding.of(head, otherwise);
    Optional<String> packed = PackedFormats.of(path.toString(), head, encoding);
    if (packed.isPresent()) {
      throw new Unreadable(packed.get());
    }
    Piece line =
        new PieceScanner(new ByteArrayInputStream(head), encoding, 0, HEAD_BYTES, false).next();
    String firstLine = digest(line == null ? head : line.bytes());
    Matcher array = ARRAY.matcher(new String(head, encoding.charset()));
    boolean isArray = array.lookingAt();
    return new InputFile(
        path.toUri(),
        isGzip,
        encoding,
        isArray,
        firstLine,
        isArray ? digest(array.group().getBytes(UTF_8)) : firstLine);
  }

  private static String digest(byte[] bytes) {
    return Digest.hex(bytes).substring(0, 16);
  }

  /** Whether the path still leads to this file, with the same content up to a length. */
  public boolean isStillThere(long length, String tailDigest) {
    try {
      return at(Path.of(uri), encoding).head().equals(head)
          && tailDigestAt(length).equals(tailDigest);
    } catch (IOException gone) {
      return false;
    }
  }

  /** The same, as an exception. A file that is truncated or replaced is gone too. */
  public void requireStillThere(long length, String tailDigest) throws NoSuchFileException {
    if (!isStillThere(length, tailDigest)) {
      throw new NoSuchFileException(name());
    }
  }

  /** A digest of the bytes just before an offset, by which a file that was rewritten is noticed. */
  public String tailDigestAt(long offset) throws IOException {
    long from = Math.max(0, offset - TAIL_BYTES);
    return Digest.hex(read(from, (int) (offset - from)));
  }

  /** Whether a line, or the file, ends at the offset. */
  public boolean endsALineAt(long offset) throws IOException {
    long start = Math.max(0, offset - encoding.width());
    try (InputStream in = open(start)) {
      Piece rest = new PieceScanner(in, encoding, start, 0, false).next();
      return rest != null && rest.end() == offset;
    }
  }

  /**
   * An offset from a target on at which the file can be cut, or else its end. {@code from} is such
   * an offset too.
   */
  public long cutAfter(long from, long target, int maxRecordSize) throws IOException {
    long boundary = boundaryAfter(target, maxRecordSize);
    if (boundary >= 0) {
      return boundary;
    }
    try (InputStream in = open(from)) {
      RecordScanner records = scanner(in, from, maxRecordSize);
      for (RecordText text; (text = records.next()) != null; ) {
        if (text.end() >= target) {
          return text.end();
        }
      }
      return records.pieces.offset();
    }
  }

  /**
   * The start of a record soon after an offset, if one can be told without reading from the start;
   * else -1.
   */
  private long boundaryAfter(long offset, int maxRecordSize) throws IOException {
    if (isArray) {
      return -1;
    }
    long aligned = offset - offset % encoding.width();
    try (InputStream in = open(aligned)) {
      PieceScanner lines = new PieceScanner(in, encoding, aligned, maxRecordSize, false);
      boolean afterBrace = false;
      for (Piece line;
          (line = lines.next()) != null && line.start() - aligned < BOUNDARY_SEARCH_BYTES; ) {
        if (afterBrace && line.opensAtTheMargin()) {
          return line.start();
        }
        afterBrace = line.isBlank() ? afterBrace : line.last() == '}';
      }
      return -1;
    }
  }

  /**
   * Looks from the end of a record to the end of the file. A last line without a break counts if it
   * is whole.
   */
  public End endAfter(long from, int maxRecordSize) throws IOException {
    long tail = Files.size(Path.of(uri)) - 64 * 1024;
    long start = isGzip || tail <= from ? from : Math.max(from, boundaryAfter(tail, maxRecordSize));
    try (InputStream in = open(start)) {
      RecordScanner records = scanner(in, start, maxRecordSize);
      long end = start;
      RecordText last = null;
      for (RecordText text; (text = records.next()) != null; last = text) {
        end = last == null ? end : last.end();
      }
      boolean isCutShort = records.pieces.isCutShort();
      boolean hidesTheRest =
          !isCutShort && in instanceof GzipStream gzip && gzip.hasLeftSomething();
      if (last == null) {
        return new End(end, isCutShort, hidesTheRest);
      }
      return last.isWhole()
          ? new End(last.end(), isCutShort, hidesTheRest)
          : new End(isArray ? end : last.start(), true, hidesTheRest || last.hidesTheRest());
    }
  }

  /** Why the file is not JSON at all, if none of its first records even begins like an object. */
  public Optional<String> otherFormat(int maxRecordSize) throws IOException {
    try (InputStream in = open(0)) {
      PieceScanner lines =
          new PieceScanner(in, encoding, 0, Math.min(maxRecordSize, HEAD_BYTES), false);
      int seen = 0;
      for (Piece line;
          seen < 100 && (line = lines.next()) != null;
          seen += line.isBlank() ? 0 : 1) {
        if (isArray || line.first() == '{') {
          return Optional.empty();
        }
      }
      return seen == 0
          ? Optional.empty()
          : Optional.of(
              name()
                  + " is not JSON objects; for CSV and other formats, read the file with Spark and write it with the data source");
    }
  }

  /**
   * The file system's identity for what has the name now, or else the name; nothing if it is gone.
   */
  Optional<Object> key() {
    try {
      return Optional.of(
          requireNonNullElse(
              Files.readAttributes(Path.of(uri), BasicFileAttributes.class).fileKey(), uri));
    } catch (IOException gone) {
      return Optional.empty();
    }
  }

  /** The name for messages. */
  public String name() {
    return uri.getPath();
  }

  /** The number of the line that goes on from an offset, counted from 1. */
  long lineAt(long offset) throws IOException {
    try (InputStream in = open(0)) {
      PieceScanner lines = new PieceScanner(in, encoding, 0, 0, isArray);
      for (Piece piece; (piece = lines.next()) != null; ) {
        if (piece.end() > offset) {
          // Between CR and LF, the reader from there counts the line break once more.
          return piece.line() + (piece.length() == 0 && lines.lines() == piece.line() ? 0 : 1);
        }
      }
      return lines.lines() + 1;
    }
  }

  RecordScanner scanner(InputStream in, long offset, int maxRecordSize) {
    return RecordScanner.of(in, encoding, isArray, offset, maxRecordSize);
  }

  InputStream open(long offset) throws IOException {
    FileChannel file = FileChannel.open(Path.of(uri));
    InputStream in = Channels.newInputStream(file);
    try {
      in = isGzip ? new GzipStream(file) : in;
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
