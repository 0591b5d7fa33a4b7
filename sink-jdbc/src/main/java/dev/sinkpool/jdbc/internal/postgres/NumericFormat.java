package dev.sinkpool.jdbc.internal.postgres;

import java.math.BigDecimal;

/** The binary form of {@code numeric}: digits in base 10,000, aligned on the decimal point. */
final class NumericFormat {
  private static final int BASE = 10_000;
  private static final int NEGATIVE = 0x4000;
  private static final int[] POWERS = {1, 10, 100, 1_000};

  private NumericFormat() {}

  static void write(BigDecimal value, BinaryEncoder out) {
    BigDecimal number = value.scale() < 0 ? value.setScale(0) : value;
    int padding = -number.scale() & 3;
    int count = (number.precision() + padding + 3) / 4;
    out.int16(count);
    out.int16(count - 1 - (number.scale() + padding) / 4); // the power of the first digit
    out.int16(number.signum() < 0 ? NEGATIVE : 0);
    out.int16(number.scale());
    if (count <= 4) {
      digits(
          Math.abs(number.scaleByPowerOfTen(number.scale()).longValue()) * POWERS[padding],
          count,
          out);
    } else {
      String text = number.unscaledValue().abs() + "0".repeat(padding);
      for (int end = text.length() - 4 * (count - 1); end <= text.length(); end += 4) {
        out.int16(Integer.parseInt(text, Math.max(0, end - 4), end, 10));
      }
    }
  }

  private static void digits(long value, int count, BinaryEncoder out) {
    if (count > 1) {
      digits(value / BASE, count - 1, out);
    }
    out.int16((int) (value % BASE));
  }
}
