package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Locale;
import java.util.regex.Pattern;

/** Converts to booleans and numbers, without ever losing a digit that the column could hold. */
final class Numbers {
  private static final int LONGEST_TEXT = 10_000;
  private static final int MOST_DIGITS = 16_000;

  /** The texts that a number reads back as. Only a decimal keeps the zeros at its end. */
  private static final Pattern PLAIN_DECIMAL = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?");

  private static final Pattern PLAIN_NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.(\\d*[1-9]|0))?");

  private Numbers() {}

  static Boolean toBoolean(Object value) {
    if (value instanceof Boolean flag) {
      return flag;
    }
    if (!(value instanceof Number || value instanceof String)) {
      throw Unfit.type(value, "true or false");
    }
    return switch (value.toString().strip().toLowerCase(Locale.ROOT)) {
      case "true", "t", "yes", "y", "1" -> true;
      case "false", "f", "no", "n", "0" -> false;
      default -> throw new Unfit("is neither true nor false");
    };
  }

  static Long toInteger(Object value, ColumnType type, RoundingMode rounding) {
    long number =
        value instanceof Long || value instanceof Integer
            ? ((Number) value).longValue()
            : toLong(value, rounding);
    if (!type.holds(number)) {
      throw new Unfit("is out of range");
    }
    return number;
  }

  private static long toLong(Object value, RoundingMode rounding) {
    // MySQL's booleans are integers.
    if (value instanceof Boolean
        || (value instanceof String text && text.strip().matches("(?i)true|false"))) {
      return toBoolean(value) ? 1 : 0;
    }
    BigDecimal number = rounded(exact(value), 0, rounding);
    try {
      return number.longValueExact();
    } catch (ArithmeticException e) {
      throw new Unfit("is out of range");
    }
  }

  static Double toDouble(Object value) {
    if (value instanceof Double exact) {
      return exact;
    }
    if (value instanceof Float single) {
      return single.doubleValue();
    }
    if (value instanceof String text && text.matches("NaN|[-+]?Infinity")) {
      return Double.valueOf(text);
    }
    BigDecimal number = exact(value);
    double result = number.doubleValue();
    if (Double.isInfinite(result) || (result == 0 && number.signum() != 0)) {
      throw new Unfit("is out of range");
    }
    return result;
  }

  static Float toFloat(Object value) {
    double wide = toDouble(value);
    // By way of a double, a decimal would be rounded twice.
    float result =
        value instanceof Double || !Double.isFinite(wide) || wide == 0
            ? (float) wide
            : Float.parseFloat(exact(value).toString());
    if ((Float.isInfinite(result) && Double.isFinite(wide)) || (result == 0 && wide != 0)) {
      throw new Unfit("is out of range");
    }
    return result;
  }

  static BigDecimal toDecimal(Object value, int precision, int scale, RoundingMode rounding) {
    BigDecimal number = precision == 0 ? exact(value) : rounded(exact(value), scale, rounding);
    if (precision > 0
        && number.signum() != 0
        && number.precision() - number.scale() > precision - scale) {
      throw new Unfit("is out of range");
    }
    return number;
  }

  /** Whether a number or a boolean that is stored reads back as the value that it was made of. */
  static boolean isUnchanged(Object given, Object stored, ColumnType type) {
    if (stored instanceof Boolean || given instanceof Boolean) {
      return !(given instanceof String text) || text.equalsIgnoreCase(stored.toString());
    }
    if (given.equals(stored)
        || !(stored instanceof Number number)
        || !Double.isFinite(number.doubleValue())) {
      return true;
    }
    if (given instanceof String text
        && !(type.kind() == Kind.DECIMAL ? PLAIN_DECIMAL : PLAIN_NUMBER).matcher(text).matches()) {
      return false;
    }
    boolean isBinary = given instanceof Double || given instanceof Float;
    return (isBinary && ((Number) given).doubleValue() == number.doubleValue())
        || exact(given).compareTo(exact(stored)) == 0;
  }

  private static BigDecimal rounded(BigDecimal number, int scale, RoundingMode rounding) {
    try {
      return number.scale() > scale ? number.setScale(scale, rounding) : number;
    } catch (ArithmeticException e) {
      throw new Unfit(
          (scale == 0 ? "is not a whole number" : "has more than " + scale + " decimal places")
              + "; rounding = half-up would round it");
    }
  }

  static BigDecimal exact(Object value) {
    if (value instanceof Long number) {
      return BigDecimal.valueOf(number);
    }
    if (!(value instanceof Number || value instanceof String)) {
      throw Unfit.type(value, "a number");
    }
    BigDecimal number = value instanceof BigDecimal decimal ? decimal : parse(value.toString());
    // 1e999999999 is short to write, but takes gigabytes to spell out.
    if (Math.abs((long) number.scale()) > MOST_DIGITS) {
      throw new Unfit("is out of range");
    }
    return number;
  }

  private static BigDecimal parse(String text) {
    if (text.length() > LONGEST_TEXT) {
      throw new Unfit("is longer than the " + LONGEST_TEXT + " characters that a number may have");
    }
    try {
      return new BigDecimal(text.strip());
    } catch (NumberFormatException e) {
      throw new Unfit(
          text.contains(",")
              ? "is ambiguous; write numbers like 1234.5, with no comma"
              : "is not a number");
    }
  }
}
