package dev.sinkpool.pipeline.internal.input;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a stream into the texts of its records: objects on one line each or on several, or the
 * elements of an array. Whatever lies within a damaged record stays part of it, and is never taken
 * for a record of its own.
 */
public abstract class RecordScanner {
  final PieceScanner pieces;
  private final int limit;
  private final Deque<Piece> putBack = new ArrayDeque<>();

  RecordScanner(PieceScanner pieces, int limit) {
    this.pieces = pieces;
    this.limit = limit;
  }

  /**
   * The offset is that of the stream's first byte, which is the start of the file or the end of a
   * record.
   */
  public static RecordScanner of(
      InputStream in, Encoding encoding, boolean isArray, long offset, int limit) {
    return isArray
        ? new ElementScanner(
            new PieceScanner(in, encoding, offset, limit, true), limit, offset == 0)
        : new ObjectScanner(new PieceScanner(in, encoding, offset, limit, false), limit);
  }

  /** The next record; null at the end of the stream. */
  public abstract @Nullable RecordText next() throws IOException;

  @Nullable Piece take() throws IOException {
    return putBack.isEmpty() ? pieces.next() : putBack.pop();
  }

  void putBack(Piece piece) {
    putBack.push(piece);
  }

  boolean hasPutBack() {
    return !putBack.isEmpty();
  }

  RecordText begin(Piece first) {
    return new RecordText(first, limit);
  }
}
