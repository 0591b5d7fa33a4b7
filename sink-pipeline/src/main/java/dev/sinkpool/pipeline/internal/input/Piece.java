package dev.sinkpool.pipeline.internal.input;

import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A line of a file, or in an array the part of one up to a closing brace.
 *
 * @param bytes without the line break; only the first, if there are more than the limit
 * @param end the offset after the line break
 * @param line the lines before this one
 */
@SuppressWarnings("ArrayRecordComponent") // Pieces are never compared.
record Piece(
    byte[] bytes,
    Encoding encoding,
    long start,
    long length,
    long end,
    long line,
    boolean startsLine,
    boolean endsLine) {
  boolean isCutShort() {
    return bytes.length < length;
  }

  int unitAt(int index) {
    return encoding.unitAt(bytes, index);
  }

  /**
   * The index of the first character from an index on that is no space or mark; the length if there
   * is none.
   */
  int skipSpace(int from) {
    int at = from;
    while (at + encoding.width() <= bytes.length) {
      int unit = unitAt(at);
      if (unit == 0xEF
          && encoding.isUtf8()
          && at + 2 < bytes.length
          && bytes[at + 1] == (byte) 0xBB
          && bytes[at + 2] == (byte) 0xBF) {
        at += 3;
      } else if (unit == ' '
          || unit == '\t'
          || unit == 0xFEFF
          || unit == 0x1A) { // the last is the end-of-file mark of DOS
        at += encoding.width();
      } else {
        return at;
      }
    }
    return at;
  }

  boolean isBlank() {
    return skipSpace(0) == length;
  }

  /** The first character that is no space, or -1. */
  int first() {
    int at = skipSpace(0);
    return at + encoding.width() <= bytes.length ? unitAt(at) : -1;
  }

  /** The spaces and tabs before that. */
  int indent() {
    return (int)
        IntStream.iterate(0, at -> at < skipSpace(0), at -> at + encoding.width())
            .filter(at -> unitAt(at) <= ' ')
            .count();
  }

  /** The last character that is no space, or -1 if there is none or it was not kept. */
  int last() {
    for (int at = bytes.length - bytes.length % encoding.width() - encoding.width();
        at >= 0 && !isCutShort();
        at -= encoding.width()) {
      if (unitAt(at) != ' ' && unitAt(at) != '\t') {
        return unitAt(at);
      }
    }
    return -1;
  }

  boolean opensAtTheMargin() {
    return startsLine && first() == '{' && unitAt(0) > ' ';
  }

  Piece from(int index) {
    return new Piece(
        Arrays.copyOfRange(bytes, index, bytes.length),
        encoding,
        start + index,
        length - index,
        end,
        line,
        false,
        endsLine);
  }

  Piece before(int index) {
    return new Piece(
        Arrays.copyOf(bytes, index),
        encoding,
        start,
        index,
        start + index,
        line,
        startsLine,
        false);
  }
}
