package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.Temporal;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import java.util.stream.Stream;

/** Reads times by a pattern of {@link DateTimeFormatter}, with English names. */
final class TimePattern {
  private final String pattern;
  private final DateTimeFormatter format;

  TimePattern(String pattern) {
    this.pattern = pattern;
    // Strictly, so that 31 April is refused; yyyy then needs an era.
    this.format =
        new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .appendPattern(pattern)
            .parseDefaulting(ChronoField.ERA, 1)
            .toFormatter(Locale.ENGLISH)
            .withResolverStyle(ResolverStyle.STRICT);
  }

  /** A date and time with its offset, or whichever parts of that are spelt. */
  Temporal parse(String text) {
    try {
      TemporalAccessor parsed = format.parse(text);
      LocalDate date = parsed.query(TemporalQueries.localDate());
      LocalTime time = parsed.query(TemporalQueries.localTime());
      ZoneId zone = parsed.query(TemporalQueries.zone());
      if ((time == null
              && (date == null
                  || parsed.isSupported(ChronoField.HOUR_OF_AMPM)
                  || parsed.isSupported(ChronoField.MINUTE_OF_HOUR)))
          || (date == null
              && Stream.of(ChronoField.MONTH_OF_YEAR, ChronoField.DAY_OF_MONTH, ChronoField.YEAR)
                  .anyMatch(parsed::isSupported))) {
        throw new Unfit(
            "gives no whole date or time by the pattern "
                + pattern
                + "; yyyy is the year, dd the day and HH the hour");
      }
      if (date == null) {
        return zone instanceof ZoneOffset offset
            ? requireNonNull(time).atOffset(offset)
            : requireNonNull(time);
      }
      if (zone != null) {
        return time == null
            ? date.atStartOfDay(zone).toOffsetDateTime()
            : ZonedDateTime.from(parsed).toOffsetDateTime();
      }
      return time == null ? date : date.atTime(time);
    } catch (DateTimeException e) {
      throw new Unfit("does not match the pattern " + pattern);
    }
  }
}
