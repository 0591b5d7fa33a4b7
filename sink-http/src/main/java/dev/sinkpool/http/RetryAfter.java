package dev.sinkpool.http;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Reads the header {@code Retry-After}: seconds, or a date in any of the three forms of RFC 9110,
 * section 5.6.7.
 */
final class RetryAfter {
  private static final DateTimeFormatter DATE =
      new DateTimeFormatterBuilder()
          .appendOptional(DateTimeFormatter.RFC_1123_DATE_TIME)
          .appendPattern("[EEEE, dd-MMM-yy HH:mm:ss 'GMT'][EEE MMM ppd HH:mm:ss yyyy]")
          .toFormatter(Locale.US)
          .withZone(ZoneOffset.UTC);

  private RetryAfter() {}

  /** Null if it is garbled. */
  static @Nullable Duration parse(String value) {
    try {
      return value.matches("\\d+(\\.\\d+)?")
          ? Duration.ofMillis((long) (Double.parseDouble(value) * 1000))
          : Duration.between(Instant.now(), DATE.parse(value, Instant::from)).plusMillis(1);
    } catch (DateTimeParseException garbled) {
      return null;
    }
  }
}
