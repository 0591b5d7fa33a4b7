package dev.sinkpool.pipeline.internal.input;

import java.io.ByteArrayOutputStream;
import org.jspecify.annotations.Nullable;

/**
 * The text of one record, as it is gathered from its pieces. Past the limit only its length grows.
 */
public final class RecordText {
  private final Piece first;
  private final int limit;
  private Piece last;
  private @Nullable ByteArrayOutputStream joined;
  private long length;
  private boolean unfinished;
  private boolean hidesTheRest;
  private boolean fragment;
  private boolean withinALine;

  RecordText(Piece first, int limit) {
    this.first = first;
    this.last = first;
    this.limit = limit;
    this.length = first.length();
  }

  void add(Piece piece) {
    if (joined == null) {
      joined = new ByteArrayOutputStream();
      joined.writeBytes(first.bytes());
    }
    byte[] lineBreak =
        last.endsLine() && !piece.isBlank()
            ? "\n".getBytes(first.encoding().charset())
            : new byte[0];
    if (!piece.isBlank() || !piece.startsLine()) {
      length += lineBreak.length + piece.length();
      if (length <= limit) {
        joined.writeBytes(lineBreak);
        joined.writeBytes(piece.bytes());
      }
    }
    last = piece;
  }

  /** The stream ended within it. */
  RecordText unfinished(boolean mayHoldOthers) {
    unfinished = true;
    hidesTheRest = mayHoldOthers;
    return this;
  }

  /** It looks like the rest of the record before it. */
  RecordText fragment() {
    fragment = true;
    return this;
  }

  /** It does not begin its line, so the line alone does not tell it from other records. */
  RecordText withinALine() {
    withinALine = true;
    return this;
  }

  public long start() {
    return first.start();
  }

  public long end() {
    return last.end();
  }

  /** Whether nothing that is appended to the file could become part of it. */
  boolean isWhole() {
    return !unfinished
        && (last.endsLine()
            || (!first.startsLine() && first.first() == '{')
            || record(index -> "").problem().isEmpty());
  }

  /** Whether it is damaged in such a way that the records after it could not be found. */
  boolean hidesTheRest() {
    return hidesTheRest;
  }

  public JsonRecord record(JsonRecord.Place lines) {
    long start = start();
    JsonRecord.Place place = withinALine ? line -> lines.describe(line) + ", byte " + start : lines;
    byte[] bytes = joined == null ? first.bytes() : joined.toByteArray();
    if (length > limit) {
      return JsonRecord.tooLong(bytes, length, limit, place, start, first.line());
    }
    JsonRecord record = JsonRecord.of(bytes, first.encoding(), place, start, first.line());
    return fragment
        ? record.flawed(JsonRecord.FRAGMENT, start)
        : joined == null ? record : record.ofSeveralLines();
  }
}
