package dev.sinkpool.http;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.io.IOException;
import java.time.Duration;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * What a server said of a request, or of one of its items.
 *
 * @param loss why the rest of the body has not come; null if it has
 * @param retryAfter the wait that the server asks for, if it does
 * @param mask hides the secrets in a text
 */
record Answer(
    String server,
    int status,
    String body,
    @Nullable SinkException loss,
    @Nullable Duration retryAfter,
    UnaryOperator<String> mask) {
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  Answer ofItem(int itemStatus, String error) {
    return new Answer(server, itemStatus, error, null, retryAfter, mask);
  }

  /** A missing node if the body is not JSON. If the body has been lost, this throws. */
  JsonNode json() {
    if (loss != null) {
      throw loss;
    }
    try {
      return JSON.readTree(body);
    } catch (IOException notJson) {
      return MissingNode.getInstance();
    }
  }

  /**
   * Whether the same request may fare better later. A {@code Retry-After} says so of a 409 and a
   * 413.
   */
  boolean canPass() {
    return status == 408
        || status == 425
        || status == 429
        || (status >= 500 && status != 501 && status != 505)
        || (retryAfter != null && (status == 409 || status == 413));
  }

  /** Whether the server may have the records though the request has failed, as behind a gateway. */
  boolean leavesDoubt() {
    boolean isThrottling = status == 503 && retryAfter != null;
    return loss != null || status == 408 || (status >= 500 && !isThrottling);
  }

  Duration askedWait() {
    return retryAfter == null ? Duration.ZERO : retryAfter;
  }

  /** The kind of failure that a status other than 2xx stands for. */
  SinkException failure() {
    if (canPass()) {
      return new TransientException(
          toString(),
          null,
          askedWait(),
          status == 413 || status == 504
              ? SinkException.Reason.TIMED_OUT
              : SinkException.Reason.UNSPECIFIED);
    }
    if (status == 400 || status == 409 || status == 413 || status == 422) {
      return new BadRecordException(this + (status == 413 ? "; it is too large" : ""));
    }
    return new FatalException(
        status / 100 == 3 ? this + "; no redirect is followed, so give the final url" : toString());
  }

  /** The body as a message shows it: without secrets, on one line, and cut short. */
  String text() {
    String text = mask.apply(body).replaceAll("[\\s\\p{Cntrl}]+", " ").strip();
    return text.length() > 600
        ? text.substring(0, 400) + " ... " + text.substring(text.length() - 200)
        : text;
  }

  @Override
  public String toString() {
    String text = text();
    return server + " answered " + status + (text.isEmpty() ? "" : ": ") + text;
  }
}
