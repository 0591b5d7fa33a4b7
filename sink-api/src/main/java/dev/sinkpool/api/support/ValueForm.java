package dev.sinkpool.api.support;

import dev.sinkpool.api.FieldVisitor;

/**
 * The forms in which a value is kept without an object: one of these tags, and a {@code long}.
 * Spark's rows, parsed JSON and JDBC's buffer all use them. They are no enum, since a decimal's tag
 * carries its scale.
 */
public final class ValueForm {
  public static final byte NULL = 0;
  public static final byte LONG = 1;

  /** The bits of a double. */
  public static final byte DOUBLE = 2;

  /** A place in an array of UTF-8; see {@link #place}. */
  public static final byte UTF8 = 3;

  /** Microseconds since 1970. */
  public static final byte INSTANT = 4;

  /** The same, of a local time taken as UTC. */
  public static final byte LOCAL = 5;

  /** An object after all, which is kept elsewhere. */
  public static final byte OBJECT = 6;

  /** An unscaled decimal; its scale is added to this tag. */
  public static final byte DECIMAL = 7;

  private ValueForm() {}

  /** The number of a text: its offset above its length. */
  public static long place(int offset, int length) {
    return (long) offset << 32 | length;
  }

  /** Hands a value of any form but {@link #OBJECT} to the visitor's method for it. */
  public static void visit(FieldVisitor visitor, int index, int form, long number, byte[] texts) {
    switch (form) {
      case NULL -> visitor.visit(index, null);
      case LONG -> visitor.visitLong(index, number);
      case DOUBLE -> visitor.visitDouble(index, Double.longBitsToDouble(number));
      case UTF8 -> visitor.visitUtf8(index, texts, (int) (number >>> 32), (int) number);
      case INSTANT -> visitor.visitInstant(index, number);
      case LOCAL, OBJECT -> throw new IllegalArgumentException("no visitor takes the form " + form);
      default -> visitor.visitDecimal(index, number, form - DECIMAL);
    }
  }
}
