package dev.sinkpool.pipeline.internal.input;

import static java.util.Objects.requireNonNull;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Whole records of a file: the input of one task.
 *
 * @param length of the file's whole records when the range was planned
 * @param tailDigest a digest of the file's bytes just before that length
 * @param isUnfinishedRecord whether this is instead the unfinished record at {@code from}, as one
 *     bad record at position 0
 */
public record FileRange(
    InputFile file,
    long length,
    String tailDigest,
    long from,
    long until,
    boolean isUnfinishedRecord,
    int maxRecordSize)
    implements Serializable {

  /** Whether the file is still the one that this range was planned for. */
  public boolean isIntact() {
    return file.isStillThere(length, tailDigest);
  }

  public FileRange startingAt(long offset) {
    return new FileRange(
        file, length, tailDigest, offset, until, isUnfinishedRecord, maxRecordSize);
  }

  /** The records, read lazily. The consumer is handed the open file, to close when it is done. */
  public Iterator<JsonRecord> records(Consumer<Closeable> closeLater) throws IOException {
    Optional<Object> key = file.key();
    // In this order, or another file could take the name between the check and the opening.
    InputStream in = key.isPresent() ? file.open(from) : InputStream.nullInputStream();
    closeLater.accept(in);
    requireIntact();
    RecordScanner texts = file.scanner(in, from, maxRecordSize);
    if (!isUnfinishedRecord) {
      return new Records(texts, key);
    }
    RecordText text = texts.next();
    Origin origin = new Origin(file, from);
    JsonRecord rest =
        text != null
            ? text.record(origin)
            : JsonRecord.of(new byte[0], Encoding.UTF_8, origin, 0, 0);
    String reason =
        texts.pieces.isCutShort()
            ? JsonRecord.UNFINISHED_GZIP
            : JsonRecord.UNFINISHED + rest.problem().orElse("it was still being written");
    return List.of(rest.flawed(reason, 0)).iterator();
  }

  private void requireIntact() throws IOException {
    if (!isIntact()) {
      throw new IOException(file.name() + " is gone or has changed; can every executor read it?");
    }
  }

  private final class Records implements Iterator<JsonRecord> {
    private final RecordScanner texts;
    private final Optional<Object> key;
    private long offset = from;
    private final Origin origin = new Origin(file, from);
    private @Nullable JsonRecord next;

    Records(RecordScanner texts, Optional<Object> key) {
      this.texts = texts;
      this.key = key;
    }

    @Override
    public boolean hasNext() {
      try {
        if (next == null && offset < until) {
          RecordText text = texts.next();
          if (text == null && texts.pieces.offset() < until) {
            throw new EOFException(file.name() + " has become shorter");
          }
          offset = text == null ? until : text.end();
          next = text == null || text.start() >= until ? null : text.record(origin);
          // A log that was truncated meanwhile may have grown again. One that was renamed is read
          // on.
          if (offset >= until && !file.isGzip() && file.key().equals(key)) {
            requireIntact();
          }
        }
        return next != null;
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public JsonRecord next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      JsonRecord record = requireNonNull(next);
      next = null;
      return record;
    }
  }

  /** A range does not know its first line's number, and counts it out when a bad record asks. */
  private static final class Origin implements JsonRecord.Place {
    private static final long serialVersionUID = 1L;
    private final InputFile file;
    private final long from;
    private long firstLine;

    Origin(InputFile file, long from) {
      this.file = file;
      this.from = from;
    }

    @Override
    public String describe(long index) {
      try {
        firstLine = firstLine > 0 ? firstLine : file.lineAt(from);
        return file.name() + ":" + (firstLine + index);
      } catch (IOException e) {
        return file.name() + ", line " + (index + 1) + " after byte " + from;
      }
    }
  }
}
