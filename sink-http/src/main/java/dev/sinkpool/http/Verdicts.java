package dev.sinkpool.http;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import java.io.Serializable;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Tells what an API has made of the records of a request: by its status, and by its results if it
 * gives any.
 */
record Verdicts(Statuses statuses, @Nullable Results results) implements Serializable {
  /** As {@link Format#failuresIn}. */
  Map<Integer, SinkException> failuresIn(Answer answer, int records) {
    int status = answer.status();
    boolean isSuccess = statuses.isSuccess(status);
    if (results != null
        && (status / 100 == 2 || (isSuccess && results.statusesIn(answer).count() > 0))) {
      return results.failuresIn(answer, records, statuses);
    }
    if (results != null || !isSuccess) { // Where there are results, they alone tell of success.
      throw failureOf(answer, records);
    }
    if (status == 207) {
      throw new FatalException(
          answer + "; to tell which records it kept, set results.path and results.ok");
    }
    if (status >= 400 && records > 1) {
      // One record may exist already, and the others have been refused with it. Halves will tell.
      throw new BadRecordException(answer.toString());
    }
    return Map.of();
  }

  private SinkException failureOf(Answer answer, int records) {
    SinkException failure = statuses.failureOf(answer);
    if (failure instanceof BadRecordException
        && records > 1
        && results != null
        && results.statusesIn(answer).anyMatch(status -> status / 100 == 2)) {
      return new FatalException(
          answer
              + "; it refuses the request, and yet tells of success for some records. If it keeps those, set accept-on = "
              + answer.status()
              + "; if it keeps none, take the keys results.* out");
    }
    if (failure instanceof FatalException && (answer.status() == 404 || answer.status() == 410)) {
      return new FatalException(
          answer
              + "; if the URL is right and a record is at fault, name that status in reject-on or accept-on");
    }
    return failure;
  }
}
