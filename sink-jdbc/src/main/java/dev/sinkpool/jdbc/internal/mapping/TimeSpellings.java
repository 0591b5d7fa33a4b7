package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.Temporal;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Brings the texts, numbers and old JDBC classes that are meant for one column into {@code
 * java.time}.
 */
final class TimeSpellings {
  private static final Pattern NUMBER = Pattern.compile("-?\\d+(\\.\\d+)?");
  private static final Pattern LENGTH =
      Pattern.compile("(-?)(\\d{1,4}):([0-5]\\d):([0-5]\\d(?:\\.\\d{1,9})?)");

  /** What Go and JavaScript print after an offset: a zone's name, and Go its monotonic clock. */
  private static final Pattern AFTER_OFFSET =
      Pattern.compile(
          "(?<=[-+]\\d{4}) (?:(?:[A-Za-z]{1,6}|[-+]\\d{2,4})(?: m=[-+][\\d.]+)?|\\([^()]*\\))$");

  /**
   * Dates and times without separators. Before 1900, the shorter ones are likelier to be a count.
   */
  private static final Pattern DIGITS_OF_A_DATE =
      Pattern.compile("[1-9]\\d{7}(\\d{6})?|(19|20|21)\\d{4}(\\d{6})?");

  private static final BigDecimal BILLION = BigDecimal.valueOf(1_000_000_000);

  private final String column;
  private final EpochUnit unit;
  private final @Nullable TimePattern pattern;
  private final boolean isTimeOfDay;

  TimeSpellings(Column column, ColumnRule rule, EpochUnit unit) {
    this.column = column.name();
    this.unit = requireNonNullElse(rule.epochUnit(), unit);
    this.pattern = rule.pattern() == null ? null : new TimePattern(rule.pattern());
    this.isTimeOfDay = column.type().scalar().kind() == Kind.TIME;
  }

  @SuppressWarnings("JavaUtilDate")
  Object modern(Object value) {
    if (value instanceof String text) {
      return parse(text.strip());
    }
    if (value instanceof Number) {
      return pattern != null ? pattern.parse(Text.plain(value)) : fromEpoch(value);
    }
    if (value instanceof ZonedDateTime zoned) {
      return zoned.toOffsetDateTime();
    }
    if (value instanceof Timestamp stamp) {
      return stamp.toLocalDateTime();
    }
    if (value instanceof Date date) {
      return date.toLocalDate();
    }
    if (value instanceof Time time) {
      return time.toLocalTime();
    }
    return value instanceof java.util.Date date ? date.toInstant() : value;
  }

  /** The length of time that a text such as {@code -25:00:00} spells; else null. */
  @Nullable Duration length(Object value) {
    Matcher parts =
        LENGTH.matcher(pattern == null && value instanceof String text ? text.strip() : "");
    return parts.matches() ? Duration.parse(parts.replaceFirst("$1PT$2H$3M$4S")) : null;
  }

  private Object parse(String text) {
    if (pattern != null) {
      return pattern.parse(text);
    }
    boolean unitIsGiven = unit != EpochUnit.AUTO && unit != EpochUnit.NONE;
    // Eight digits are a date, as in 20240304.
    if (text.indexOf(':') < 0
        && (text.length() != 8 || unitIsGiven)
        && NUMBER.matcher(text).matches()) {
      if (!unitIsGiven && !text.equals("0") && (text.length() < 8 || text.length() == 14)) {
        throw ambiguous();
      }
      return fromEpoch(text);
    }
    return IsoText.parse(text)
        .or(() -> inOtherSpellings(text))
        .orElseThrow(
            () ->
                new Unfit(
                    (text.matches("\\d{1,2}[-/.]\\d{1,2}[-/.]\\d{2,4}.*")
                            ? "is ambiguous, as day and month could be either way round"
                            : "is not a date or time like 2024-03-04 or 2024-03-04T10:15:30Z")
                        + "; "
                        + setting("pattern")
                        + " would say how to read it"));
  }

  private static Optional<Temporal> inOtherSpellings(String given) {
    // Since JDK 20, Java puts a narrow space before AM and PM.
    String text = AFTER_OFFSET.matcher(given.replaceAll("\\h", " ")).replaceFirst("");
    return IsoText.parse(text).or(() -> NamedMonths.asIso(text).flatMap(IsoText::parse));
  }

  private Unfit ambiguous() {
    return new Unfit(
        "is ambiguous; write it like 2024-03-04T10:15:30Z, or set "
            + setting("pattern")
            + " or "
            + setting("epoch-unit"));
  }

  private static boolean readsAsDate(long number) {
    String digits = String.valueOf(number);
    if (!DIGITS_OF_A_DATE.matcher(digits).matches()) {
      return false;
    }
    String whole = digits.length() == 6 ? digits + "01" : digits;
    return IsoText.parse(
            whole.length() == 8 ? whole : whole.substring(0, 8) + "T" + whole.substring(8))
        .isPresent();
  }

  private Object fromEpoch(Object value) {
    if (unit == EpochUnit.NONE) {
      throw Unfit.type(value, "a time, unless epoch-unit says what it counts");
    }
    if (unit == EpochUnit.AUTO) {
      return Instant.ofEpochMilli(plausibleMillis(Numbers.exact(value)));
    }
    try {
      BigDecimal[] parts =
          Numbers.exact(value).multiply(BigDecimal.valueOf(unit.nanos)).divideAndRemainder(BILLION);
      Instant instant = Instant.ofEpochSecond(parts[0].longValueExact(), parts[1].longValue());
      return unit == EpochUnit.DAYS ? LocalDateTime.ofInstant(instant, ZoneOffset.UTC) : instant;
    } catch (ArithmeticException | DateTimeException e) {
      throw new Unfit("is outside the years 1 to 9999; is epoch-unit right?");
    }
  }

  /**
   * Milliseconds for the years 1653 to 2286, except near the start of 1970. As seconds such a
   * number would lie beyond those years, and as microseconds near that start. Any number of
   * milliseconds in a day could as well be microseconds.
   */
  private long plausibleMillis(BigDecimal number) {
    double size = Math.abs(number.doubleValue());

    // Today's milliseconds have 13 digits, and so take no closer look.
    if (!isTimeOfDay
        && (size < 1e12 || size >= 1e13)
        && number.longValue() % 86_400_000 != 0
        && readsAsDate(number.longValue())) {
      throw ambiguous();
    }
    if ((size != 0 && (isTimeOfDay || size < 1e10 || size >= 1e13))
        || number.stripTrailingZeros().scale() > 0) {
      throw new Unfit(
          "could count something other than milliseconds since 1970; set epoch-unit, or "
              + setting("epoch-unit")
              + ", to say what it counts");
    }
    return number.longValue();
  }

  /** The name of one of this column's settings. */
  String setting(String name) {
    return "columns." + column + "." + name;
  }
}
