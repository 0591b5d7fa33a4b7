package dev.sinkpool.pipeline.internal.input;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * Objects that each begin a line: JSON Lines, or pretty-printed. A brace at the margin after a line
 * that ends with one always begins a record, since JSON allows that nowhere within one. A file can
 * therefore be cut there.
 */
final class ObjectScanner extends RecordScanner {
  /** The indent of the record before, if that took several lines. */
  private int prettyIndent = Integer.MAX_VALUE;

  ObjectScanner(PieceScanner pieces, int limit) {
    super(pieces, limit);
  }

  @Override
  public @Nullable RecordText next() throws IOException {
    Piece first = take();
    while (first != null && first.isBlank()) {
      first = take();
    }
    if (first == null) {
      return null;
    }
    boolean isFragment = prettyIndent != Integer.MAX_VALUE && first.indent() > prettyIndent;
    if (!isFragment && first.first() == '{') {
      prettyIndent = Integer.MAX_VALUE;
    }
    RecordText text =
        first.isCutShort() || (!hasPutBack() && pieces.isBeforeBrace() && first.last() == '}')
            ? begin(first)
            : gather(first);
    return isFragment ? text.fragment() : text;
  }

  private RecordText gather(Piece first) throws IOException {
    RecordText text = begin(first);
    Nesting nesting = new Nesting(first.encoding());
    nesting.read(first, false);
    Piece previous = first;
    Piece second = null;
    int lines = 1;
    while (nesting.isOpen()) {
      Piece piece = take();
      if (piece == null) {
        boolean isPlainlyDamaged = lines == 1 && (nesting.isBroken() || first.first() != '{');
        return isPlainlyDamaged ? text : text.unfinished(false);
      }
      if (!piece.isBlank()) {
        boolean isBoundary = previous.last() == '}' && piece.opensAtTheMargin();
        if (isBoundary || !continues(first, second, piece, nesting)) {
          putBack(piece);
          // A line that was cut off where a value should follow has taken a good line for that
          // value.
          if (lines == 2 && previous.opensAtTheMargin() && isBoundary) {
            putBack(previous);
            return begin(first);
          }
          break;
        }
        nesting.read(piece, false);
        second = second == null ? piece : second;
        previous = piece;
        lines++;
      }
      text.add(piece);
    }
    prettyIndent = lines > 1 ? Math.min(prettyIndent, first.indent()) : prettyIndent;
    return text;
  }

  private static boolean continues(
      Piece first, @Nullable Piece second, Piece piece, Nesting nesting) {
    if (piece.indent() > first.indent()) {
      return true;
    }
    boolean couldBeValue = nesting.wantsValue() && !nesting.isBroken() && first.first() == '{';
    if (piece.first() != '{') {
      return couldBeValue
          || (first.first() == '{' && "\"}],:".indexOf(piece.first()) >= 0)
          || "}]".indexOf(piece.first()) >= 0;
    }
    boolean isIndented = second != null && second.indent() > first.indent();
    boolean isFlat = second != null && !isIndented && second.first() == '"' && first.last() == '{';
    return isFlat || (!isIndented && couldBeValue);
  }
}
