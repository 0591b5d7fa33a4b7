package dev.sinkpool.api;

import dev.sinkpool.api.support.Text;
import java.math.BigDecimal;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Takes the values of a record by their positions, and the common ones without an object around
 * them. {@link Fields#read} calls one method for each field, in order. Each default hands its value
 * to {@link #visit} as an object.
 */
public interface FieldVisitor {
  /** Any value, or null. */
  void visit(int index, @Nullable Object value);

  /** A whole number of up to 64 bits. */
  default void visitLong(int index, long value) {
    visit(index, value);
  }

  default void visitDouble(int index, double value) {
    visit(index, value);
  }

  /** The number {@code unscaled} &times; 10<sup>-scale</sup>. */
  default void visitDecimal(int index, long unscaled, int scale) {
    visit(index, BigDecimal.valueOf(unscaled, scale));
  }

  /**
   * Text. The bytes are lent for the length of the call.
   *
   * @throws BadRecordException if they are not UTF-8
   */
  default void visitUtf8(int index, byte[] bytes, int offset, int length) {
    visit(index, Text.fromUtf8(bytes, offset, length));
  }

  /** An instant, in microseconds since 1970. */
  default void visitInstant(int index, long micros) {
    visit(
        index,
        Instant.ofEpochSecond(
            Math.floorDiv(micros, 1_000_000), Math.floorMod(micros, 1_000_000) * 1_000L));
  }
}
