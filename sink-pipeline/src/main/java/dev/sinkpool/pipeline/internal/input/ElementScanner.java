package dev.sinkpool.pipeline.internal.input;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * The elements of an array, or of several in a row. After a damaged one, only the layout can tell
 * where the next begins.
 */
final class ElementScanner extends RecordScanner {
  private boolean mayOpen;

  ElementScanner(PieceScanner pieces, int limit, boolean isAtStart) {
    super(pieces, limit);
    this.mayOpen = isAtStart;
  }

  @Override
  public @Nullable RecordText next() throws IOException {
    for (Piece piece; (piece = take()) != null; ) {
      int at = piece.skipSpace(0);
      int indent = piece.startsLine() ? piece.indent() : -1;
      for (int unit;
          at + piece.encoding().width() <= piece.bytes().length
              && ((unit = piece.unitAt(at)) == ',' || unit == ']' || (unit == '[' && mayOpen)); ) {
        mayOpen = unit == ']';
        indent = unit == '[' && indent >= 0 ? indent + 1 : -1;
        at = piece.skipSpace(at + piece.encoding().width());
      }
      if (at < piece.length()) {
        mayOpen = false;
        RecordText text = gather(piece.from(at), indent);
        return indent < 0 ? text.withinALine() : text;
      }
    }
    return null;
  }

  /** The indent is -1 for an element that does not begin a line. */
  private RecordText gather(Piece first, int indent) throws IOException {
    Nesting nesting = new Nesting(first.encoding());
    RecordText text = begin(read(first, nesting));
    boolean isObject = first.first() == '{';
    while (nesting.isOpen() || (isObject && nesting.isBroken())) {
      Piece piece = take();
      if (piece == null) {
        return text.unfinished(nesting.isBroken() && indent < 0);
      }
      boolean isAtTheMargin = piece.startsLine() && !piece.isBlank() && piece.indent() <= indent;
      if (isAtTheMargin
          && (piece.first() == '{'
              ? nesting.isBroken() || !nesting.wantsValue()
              : piece.first() == ']' && nesting.isBroken() && piece.indent() == 0)) {
        putBack(piece);
        break;
      }
      text.add(read(piece, nesting));
    }
    return text;
  }

  /** Returns the part of the piece that belongs to the element. */
  private Piece read(Piece piece, Nesting nesting) {
    int stop = nesting.read(piece, true);
    if (stop < 0) {
      return piece;
    }
    putBack(piece.from(stop));
    return piece.before(stop);
  }
}
