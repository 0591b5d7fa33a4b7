package dev.sinkpool.http;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * What a server said of a request, or of one of its items.
 *
 * @param retryAfter the header of that name, or empty
 * @param mask hides the secrets in a text
 */
record Answer(
    String server, int status, String body, String retryAfter, UnaryOperator<String> mask) {
  /** What OpenSearch and Elasticsearch answer with 400, though no record is at fault. */
  private static final Pattern OF_THE_TARGET =
      Pattern.compile(
          "\"(index_closed|invalid_index_name|validation)_exception\"|no handler found for uri|index is missing"
              + "|unrecognized parameter|allowed in data streams|no write index|pipeline with id");

  Answer ofItem(int itemStatus, String error) {
    return new Answer(server, itemStatus, error, retryAfter, mask);
  }

  /** The kind of failure that a status other than 2xx stands for. */
  SinkException failure() {
    if ((status == 400 || status == 413 || status == 422) && !OF_THE_TARGET.matcher(body).find()) {
      return new BadRecordException(toString());
    }
    // 409 tells that an earlier attempt with this Idempotency-Key is still under way.
    if (Set.of(408, 409, 425, 429).contains(status)
        || (status >= 500 && status != 501 && status != 505)) {
      return new TransientException(toString(), null, askedWait());
    }
    return new FatalException(
        status / 100 == 3 ? this + "; no redirect is followed, so give the final url" : toString());
  }

  private Duration askedWait() {
    try {
      return retryAfter.matches("\\d+(\\.\\d+)?")
          ? Duration.ofMillis((long) (Double.parseDouble(retryAfter) * 1000))
          : Duration.between(
              Instant.now(), ZonedDateTime.parse(retryAfter, DateTimeFormatter.RFC_1123_DATE_TIME));
    } catch (DateTimeParseException missingOrGarbled) {
      return Duration.ZERO;
    }
  }

  @Override
  public String toString() {
    String text = mask.apply(body).replaceAll("[\\s\\p{Cntrl}]+", " ").strip();
    return server
        + " answered "
        + status
        + (text.isEmpty() ? "" : ": ")
        + (text.length() > 600
            ? text.substring(0, 400) + " ... " + text.substring(text.length() - 200)
            : text);
  }
}
