package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.config.ConfigBlock;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Where an answer has a result for each record, in the order of the request: the keys {@code
 * results.*}.
 *
 * @param okValues what {@code ok} holds on success; empty if it is a boolean or a status
 * @param isSingle whether a request has one record, whose result need not be in an array
 */
record Results(JsonPath path, JsonPath ok, List<String> okValues, JsonPath reason, boolean isSingle)
    implements Serializable {
  static @Nullable Results from(ConfigBlock settings, boolean isSingle) {
    if (!settings.has("results")) {
      return null;
    }
    ConfigBlock block = settings.block("results");
    List<String> okValues = new ArrayList<>();
    block.texts("ok-values", okValues::addAll);
    JsonPath path = JsonPath.from(block, "path");
    JsonPath reason = JsonPath.from(block, "reason");
    return new Results(path, JsonPath.from(block.require("ok"), "ok"), okValues, reason, isSingle);
  }

  /** The statuses of the results that an answer other than a 2xx has all the same. */
  IntStream statusesIn(Answer answer) {
    return listedIn(answer).stream().mapToInt(this::statusOf).filter(status -> status != 0);
  }

  /** As {@link Format#failuresIn}. */
  Map<Integer, SinkException> failuresIn(Answer answer, int records, Statuses statuses) {
    List<JsonNode> results = listedIn(answer);
    if (results.size() != records) {
      throw mismatch(
          answer,
          "it has "
              + results.size()
              + " results for "
              + records
              + " records; "
              + (path.members().isEmpty()
                  ? "set results.path if they are within a member"
                  : "results.path is " + path));
    }
    Map<Integer, SinkException> failures = new TreeMap<>();
    for (int i = 0; i < records; i++) {
      JsonNode result = results.get(i);
      int status = statusOf(result);
      if (status == 0) {
        throw mismatch(
            answer,
            "result "
                + (i + 1)
                + (okValues.isEmpty()
                    ? " has no boolean or HTTP status as its "
                        + ok
                        + "; if that has other values, name those of success in results.ok-values"
                    : " has no " + ok));
      }
      if (status / 100 != 2) {
        Answer ofRecord = answer.ofItem(status, reasonIn(result));
        failures.put(
            i,
            ofRecord.canPass() && !statuses.rejected().contains(status)
                ? new TransientException(
                    ofRecord + ", as the result of a record", null, ofRecord.askedWait())
                : new BadRecordException(answer.server() + " refused it: " + ofRecord.text()));
      }
    }
    return failures;
  }

  private List<JsonNode> listedIn(Answer answer) {
    JsonNode found = path.in(answer.json());
    List<JsonNode> results = new ArrayList<>();
    if (found.isArray()) {
      found.forEach(results::add);
    } else if (found.isObject() && isSingle) {
      results.add(found);
    }
    return results;
  }

  /** The status that a result amounts to; 0 if it does not tell. */
  private int statusOf(JsonNode result) {
    JsonNode value = ok.in(result);
    if (!value.isValueNode() || value.isNull()) {
      return 0;
    }
    String text = value.asText();
    if (okValues.contains(text) || (okValues.isEmpty() && text.equals("true"))) {
      return 200;
    }
    if (text.matches("[2-5]\\d\\d") && (okValues.isEmpty() || text.charAt(0) != '2')) {
      return Integer.parseInt(text);
    }
    return !okValues.isEmpty() || text.equals("false") ? 400 : 0;
  }

  /** The whole result, if it has no reason of its own. */
  private String reasonIn(JsonNode result) {
    JsonNode given = reason.in(result);
    return given.isTextual() && !given.asText().isBlank()
        ? given.asText()
        : (given.isNumber() || !given.isEmpty() ? given : result).toString();
  }

  private static FatalException mismatch(Answer answer, String how) {
    return new FatalException(
        answer
            + "; that does not tell which records it kept, since "
            + (answer.json().isMissingNode() ? "it is empty, not JSON, or too long" : how));
  }
}
