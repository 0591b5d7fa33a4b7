package dev.sinkpool.jdbc.internal.mapping;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;
import java.util.Optional;

/**
 * Parses ISO 8601 in its usual spellings: {@code T} or a space, with or without seconds, separators
 * and a zone. It is written out because a lenient {@code DateTimeFormatter} takes longer than the
 * database needs for the whole row.
 */
final class IsoText {
  private final String text;
  private int at;

  private IsoText(String text) {
    this.text = text;
  }

  /** A LocalDate, LocalTime, OffsetTime, LocalDateTime or OffsetDateTime, whichever is spelt. */
  static Optional<Temporal> parse(String text) {
    try {
      return Optional.of(new IsoText(text).temporal());
    } catch (DateTimeException e) {
      return Optional.empty();
    }
  }

  /**
   * The microseconds since 1970 of exactly the form {@code 2024-03-04T10:15:30.123Z}; else {@code
   * Long.MIN_VALUE}.
   */
  static long utcMicros(byte[] text, int at, int length) {
    if (length < 20
        || length == 21
        || length > 27
        || text[at + length - 1] != 'Z'
        || text[at + 4] != '-'
        || text[at + 7] != '-'
        || text[at + 10] != 'T'
        || text[at + 13] != ':'
        || text[at + 16] != ':'
        || (length > 20 && text[at + 19] != '.')) {
      return Long.MIN_VALUE;
    }
    try {
      long day =
          LocalDate.of(number(text, at, 4), number(text, at + 5, 2), number(text, at + 8, 2))
              .toEpochDay();
      int second =
          LocalTime.of(number(text, at + 11, 2), number(text, at + 14, 2), number(text, at + 17, 2))
              .toSecondOfDay();
      long micros = number(text, at + 20, length - 21);
      for (int digits = length - 21; digits < 6; digits++) {
        micros *= 10;
      }
      return (day * 86_400 + second) * 1_000_000 + micros;
    } catch (DateTimeException e) {
      return Long.MIN_VALUE;
    }
  }

  private static int number(byte[] text, int at, int digits) {
    int value = 0;
    for (int i = at; i < at + digits; i++) {
      if (text[i] < '0' || text[i] > '9') {
        throw new DateTimeException("no digit");
      }
      value = value * 10 + text[i] - '0';
    }
    return value;
  }

  private Temporal temporal() {
    if (text.length() > 2 && text.charAt(2) == ':') {
      LocalTime time = time();
      return atEnd() ? time : OffsetTime.of(time, offset());
    }
    int year = digits(4);
    boolean separated = skip("-/");
    int month = digits(2);
    if (separated != skip("-/")) {
      throw new DateTimeException("separators");
    }
    LocalDate date = LocalDate.of(year, month, digits(2));
    if (atEnd()) {
      return date;
    }
    if (!skip("Tt ")) {
      throw new DateTimeException("no time");
    }
    LocalDateTime local = date.atTime(time());
    return atEnd() ? local : local.atOffset(offset());
  }

  private LocalTime time() {
    int hour = digits(2);
    skip(":");
    int minute = digits(2);
    int second = skip(":") || isDigit() ? digits(2) : -1;
    int nanos = 0;
    if (second >= 0 && skip(".,")) {
      nanos = digits(1) * 100_000_000;
      for (int unit = 10_000_000; isDigit(); unit /= 10) {
        nanos += digits(1) * unit;
      }
    }
    return LocalTime.of(hour, minute, Math.max(second, 0), nanos);
  }

  private ZoneOffset offset() {
    // A region, as in +01:00[Europe/Paris], adds nothing to the offset before it.
    int end = text.endsWith("]") ? text.indexOf('[', at) : text.length();
    String zone = text.substring(at, Math.max(at, end)).strip();
    return zone.equalsIgnoreCase("Z") || zone.equals("UTC") || zone.equals("GMT")
        ? ZoneOffset.UTC
        : ZoneOffset.of(zone);
  }

  private int digits(int count) {
    int value = 0;
    for (int i = 0; i < count; i++) {
      if (!isDigit()) {
        throw new DateTimeException("no digit");
      }
      value = value * 10 + text.charAt(at++) - '0';
    }
    return value;
  }

  private boolean isDigit() {
    return !atEnd() && text.charAt(at) >= '0' && text.charAt(at) <= '9';
  }

  private boolean skip(String anyOf) {
    boolean found = !atEnd() && anyOf.indexOf(text.charAt(at)) >= 0;
    at += found ? 1 : 0;
    return found;
  }

  private boolean atEnd() {
    return at == text.length();
  }
}
