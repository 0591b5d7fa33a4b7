package dev.sinkpool.jdbc.internal.postgres;

import java.math.BigDecimal;

/** The binary form of {@code numeric}: digits in base 10,000, aligned on the decimal point. */
final class NumericFormat {
  private static final int BASE = 10_000;
  private static final int NEGATIVE = 0x4000;
  private static final int[] POWERS = {1, 10, 100, 1_000};

  /** Numbers below this still fit a long when they are aligned. */
  private static final long SMALL = 1_000_000_000_000_000L;

  private NumericFormat() {}

  static void write(long unscaled, int scale, BinaryEncoder out) {
    if (unscaled <= -SMALL || unscaled >= SMALL) {
      write(BigDecimal.valueOf(unscaled, scale), out);
      return;
    }
    long aligned = Math.abs(unscaled) * POWERS[-scale & 3];
    int count = 1;
    for (long limit = BASE; count < 5 && aligned >= limit; limit *= BASE) {
      count++;
    }
    header(count, scale, unscaled < 0, out);
    digits(aligned, count, out);
  }

  static void write(Number given, BinaryEncoder out) {
    if (!(given
        instanceof
        BigDecimal value)) { // No digits, and one of the signs of NaN and the infinities.
      out.int32(0);
      out.int16(
          Double.isNaN(given.doubleValue()) ? 0xC000 : given.doubleValue() > 0 ? 0xD000 : 0xF000);
      out.int16(0);
      return;
    }
    BigDecimal number = value.scale() < 0 ? value.setScale(0) : value;
    if (number.precision() <= 15) {
      write(number.scaleByPowerOfTen(number.scale()).longValue(), number.scale(), out);
      return;
    }
    String text = number.unscaledValue().abs() + "0".repeat(-number.scale() & 3);
    int count = (text.length() + 3) / 4;
    header(count, number.scale(), number.signum() < 0, out);
    for (int end = text.length() - 4 * (count - 1); end <= text.length(); end += 4) {
      out.int16(Integer.parseInt(text, Math.max(0, end - 4), end, 10));
    }
  }

  private static void header(int count, int scale, boolean negative, BinaryEncoder out) {
    out.int16(count);
    out.int16(count - 1 - (scale + 3) / 4); // the power of the first digit
    out.int16(negative ? NEGATIVE : 0);
    out.int16(scale);
  }

  private static void digits(long value, int count, BinaryEncoder out) {
    if (count > 1) {
      digits(value / BASE, count - 1, out);
    }
    out.int16((int) (value % BASE));
  }
}
