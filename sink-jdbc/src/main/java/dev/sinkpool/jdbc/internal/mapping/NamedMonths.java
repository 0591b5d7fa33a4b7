package dev.sinkpool.jdbc.internal.mapping;

import java.time.Month;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Reads the dates of logs, mail and people. With a named month and a whole year, they can mean only
 * one thing.
 */
final class NamedMonths {
  private static final String WEEKDAY = "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?";
  private static final String DAY = "(?<day>\\d{1,2})(?:st|nd|rd|th)?";
  private static final String MONTH = "(?<month>[a-z]{3,9})\\.?";
  private static final String YEAR = "(?<year>\\d{4})";
  private static final String TIME =
      "(?<hour>\\d{1,2})(?<rest>:\\d\\d(?::\\d\\d(?:\\.\\d+)?)?) ?(?<half>[ap]m)? *(?<zone>Z|UTC?|GMT|(?:UTC|GMT)?[-+]\\d\\d:?\\d\\d)?";
  private static final String THEN_TIME = "(?:(?:,? +|:| at )" + TIME + ")?";
  private static final List<Pattern> FORMS =
      Stream.of(
              DAY + "[-/. ]+" + MONTH + "[-/, ]+" + YEAR + THEN_TIME,
              MONTH + "[-/ ]+" + DAY + "[-/, ]+" + YEAR + THEN_TIME,
              YEAR + "[-/ ]" + MONTH + "[-/ ]" + DAY + THEN_TIME,
              MONTH + " +" + DAY + " " + TIME + " " + YEAR)
          .map(form -> Pattern.compile(WEEKDAY + form, Pattern.CASE_INSENSITIVE))
          .toList();

  private NamedMonths() {}

  /** The same in ISO 8601, if the text has one of these forms. */
  static Optional<String> asIso(String text) {
    return FORMS.stream()
        .map(form -> form.matcher(text))
        .filter(Matcher::matches)
        .findFirst()
        .flatMap(
            parts ->
                Stream.of(Month.values())
                    .filter(
                        month ->
                            month.name().startsWith(parts.group("month").toUpperCase(Locale.ROOT)))
                    .findFirst()
                    .map(
                        month ->
                            String.format(
                                Locale.ROOT,
                                "%s-%02d-%02d%s",
                                parts.group("year"),
                                month.getValue(),
                                Integer.parseInt(parts.group("day")),
                                time(parts))));
  }

  private static String time(Matcher parts) {
    if (parts.group("hour") == null) {
      return "";
    }
    int hour = Integer.parseInt(parts.group("hour"));
    if (parts.group("half") != null && hour <= 12) {
      hour = hour % 12 + (parts.group("half").equalsIgnoreCase("pm") ? 12 : 0);
    }
    String zone =
        parts.group("zone") == null
            ? ""
            : parts
                .group("zone")
                .replaceFirst("(?i)^[a-z]+$", "Z")
                .replaceFirst("(?i)^[a-z]{3}", "");
    return String.format(Locale.ROOT, "T%02d%s%s", hour, parts.group("rest"), zone);
  }
}
