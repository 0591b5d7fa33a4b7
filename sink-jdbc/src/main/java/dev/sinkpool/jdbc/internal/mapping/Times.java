package dev.sinkpool.jdbc.internal.mapping;

import java.sql.Date;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoUnit;
import java.util.regex.Pattern;

/** Converts to the dates and times of one column. A number is epoch milliseconds. */
@SuppressWarnings({"JavaLocalDateTimeGetNano", "JavaLocalTimeGetNano"}) // The fraction is meant.
final class Times {
  private static final long FIRST_SECOND = Instant.parse("0001-01-01T00:00:00Z").getEpochSecond();
  private static final long LAST_SECOND = Instant.parse("9999-12-31T23:59:59Z").getEpochSecond();
  private static final Pattern DIGITS = Pattern.compile("-?\\d+");

  private final ZoneId zone;
  private final int nanosPerTick;
  private final Runnable onCut;
  private boolean cutBefore;

  /** The last argument is run the first time that a fraction of a second is cut to the scale. */
  Times(ZoneId zone, int scale, Runnable onCut) {
    this.zone = zone;
    this.nanosPerTick = (int) Math.pow(10, 9 - Math.max(0, Math.min(9, scale)));
    this.onCut = onCut;
  }

  Instant toInstant(Object value) {
    Instant instant =
        value instanceof Instant given
            ? given
            : instantOf(value instanceof Timestamp stamp ? stamp.toInstant() : modern(value));
    requireYear(
        instant.getEpochSecond() >= FIRST_SECOND && instant.getEpochSecond() <= LAST_SECOND);
    return instant.minusNanos(excess(instant.getNano()));
  }

  private Instant instantOf(Object value) {
    if (value instanceof Instant instant) {
      return instant;
    }
    if (value instanceof OffsetDateTime offset) {
      return offset.toInstant();
    }
    LocalDateTime local = localOf(value);
    if (zone.getRules().getValidOffsets(local).size() != 1) {
      throw new Unfit("happens twice or never in " + zone + "; give its offset");
    }
    return local.atZone(zone).toInstant();
  }

  LocalDateTime toTimestamp(Object value) {
    LocalDateTime local = localOf(modern(value));
    requireYear(local.getYear() >= 1 && local.getYear() <= 9999);
    return local.minusNanos(excess(local.getNano()));
  }

  LocalDate toDate(Object value) {
    LocalDateTime local = localOf(modern(value));
    if (!local.toLocalTime().equals(LocalTime.MIDNIGHT)) {
      throw new Unfit("has a time of day in " + zone + ", which would be lost");
    }
    requireYear(local.getYear() >= 1 && local.getYear() <= 9999);
    return local.toLocalDate();
  }

  private LocalDateTime localOf(Object value) {
    if (value instanceof LocalDateTime local) {
      return local;
    }
    if (value instanceof LocalDate date) {
      return date.atStartOfDay();
    }
    if (value instanceof Instant || value instanceof OffsetDateTime) {
      Instant instant = instantOf(value);
      requireYear(Math.abs(instant.getEpochSecond()) <= 2 * LAST_SECOND);
      return LocalDateTime.ofInstant(instant, zone);
    }
    throw Unfit.type(value, "a date");
  }

  LocalTime toTime(Object value) {
    Object given = modern(value);
    if (given instanceof Instant instant
        && LocalDate.EPOCH
            .atStartOfDay()
            .toInstant(ZoneOffset.UTC)
            .equals(instant.truncatedTo(ChronoUnit.DAYS))) {
      given = LocalTime.ofInstant(instant, ZoneOffset.UTC);
    }
    if (given instanceof LocalTime time) {
      return time.minusNanos(excess(time.getNano()));
    }
    throw Unfit.type(value, "a time of day without date or zone");
  }

  OffsetTime toTimeWithZone(Object value) {
    if (modern(value) instanceof OffsetTime time) {
      return time.minusNanos(excess(time.getNano()));
    }
    if (zone instanceof ZoneOffset offset) {
      return toTime(value).atOffset(offset);
    }
    throw new Unfit("has no offset, and that of " + zone + " depends on the date");
  }

  /** Brings text, numbers and the old JDBC classes into java.time. */
  @SuppressWarnings("JavaUtilDate")
  private static Object modern(Object value) {
    if (value instanceof String text) {
      return parse(text.strip());
    }
    if (value instanceof Number) {
      return Instant.ofEpochMilli(value instanceof Long millis ? millis : Numbers.toLong(value));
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

  private static Object parse(String text) {
    // Eight digits are a date, as in 20240304.
    if (text.length() == 8 || text.indexOf(':') >= 0 || !DIGITS.matcher(text).matches()) {
      return IsoText.parse(text);
    }
    if (!text.equals("0") && (text.length() < 8 || text.length() == 14)) {
      throw new Unfit(
          "is ambiguous; write it like 2024-03-04T10:15:30Z, or as a number of milliseconds");
    }
    return Instant.ofEpochMilli(Numbers.toLong(text));
  }

  private int excess(int nanos) {
    int excess = nanos % nanosPerTick;
    if (excess != 0 && !cutBefore) {
      onCut.run();
      cutBefore = true;
    }
    return excess;
  }

  private static void requireYear(boolean inRange) {
    if (!inRange) {
      throw new Unfit("is outside the years 1 to 9999");
    }
  }
}
