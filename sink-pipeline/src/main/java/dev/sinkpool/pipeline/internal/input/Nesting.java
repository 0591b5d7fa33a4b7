package dev.sinkpool.pipeline.internal.input;

import java.util.BitSet;

/** Follows the brackets and strings of one record, just closely enough to tell where it ends. */
final class Nesting {
  private final BitSet isArray = new BitSet();
  private final BitSet leadBytes;
  private int depth;
  private int last = ':';
  private boolean inString;
  private boolean escaped;
  private boolean afterLead;
  private boolean broken;

  Nesting(Encoding encoding) {
    this.leadBytes = encoding.leadBytes();
  }

  /**
   * Reads the piece. If asked, it stops before what separates an array's elements, and returns that
   * index; else -1.
   */
  int read(Piece piece, boolean stopAtSeparator) {
    int width = piece.encoding().width();
    for (int at = 0; at + width <= piece.bytes().length; at += width) {
      int unit = piece.unitAt(at);
      if (inString) {
        readInString(unit);
      } else if (stopAtSeparator && depth == 0 && !broken && (unit == ',' || unit == ']')) {
        return at;
      } else if (unit > ' ') {
        readOutsideString(unit);
      }
    }
    if (inString && (piece.endsLine() || piece.isCutShort())) {
      broken = true;
      inString = false;
      escaped = false;
    }
    return -1;
  }

  private void readInString(int unit) {
    boolean isSecondByte = afterLead && unit >= 0x40;
    afterLead = !isSecondByte && unit < 0x100 && unit >= 0 && leadBytes.get(unit);
    inString = isSecondByte || escaped || unit != '"';
    escaped = !isSecondByte && !escaped && unit == '\\';
  }

  private void readOutsideString(int unit) {
    if (unit == '{' || unit == '[') {
      broken |= depth > 0 && !wantsValue();
      isArray.set(depth++, unit == '[');
    } else if (unit == '}' || unit == ']') {
      broken |= depth == 0 || isArray.get(depth - 1) != (unit == ']');
      depth = Math.max(0, depth - 1);
    }
    inString = unit == '"';
    last = unit;
  }

  boolean isOpen() {
    return depth > 0 || inString;
  }

  /** Whether it cannot be JSON, so that its brackets mean little. */
  boolean isBroken() {
    return broken;
  }

  boolean wantsValue() {
    return last == ':' || last == '[' || (last == ',' && depth > 0 && isArray.get(depth - 1));
  }
}
