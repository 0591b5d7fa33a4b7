package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads the answers of the {@code _bulk} API, which has a status for each item.
 *
 * @param recordsNameIndexes whether a bad name of an index is a record's fault
 */
record BulkAnswers(Statuses statuses, boolean recordsNameIndexes) implements Serializable {
  /**
   * An {@code illegal_argument_exception} is the record's or the target's, and only its reason
   * tells. Those of the target begin like this, where no value of a record can stand.
   */
  private static final List<String> REASONS_OF_THE_TARGET =
      List.of("pipeline with id [", "no write index is defined", "Limit of total fields [");

  private static final String REASON_OF_A_DATA_STREAM = "only write ops with an op_type of create";

  /** As {@link Format#failuresIn}. */
  Map<Integer, SinkException> failuresIn(Answer answer, List<Format.Item> items) {
    if (answer.status() / 100 != 2) {
      throw ofRequest(answer);
    }
    JsonNode results = answer.json().path("items");
    if (!results.isArray() || results.size() != items.size()) {
      throw new FatalException(
          answer + "; that is not a bulk answer for " + items.size() + " items, or is too long");
    }
    Map<Integer, SinkException> failures = new TreeMap<>();
    Map<String, SinkException> waiting = new HashMap<>();
    for (int i = 0; i < items.size(); i++) {
      String place = items.get(i).place();
      // A later version follows one that is sent again, or that one would win.
      SinkException failure =
          waiting.containsKey(place) ? waiting.get(place) : ofItem(answer, results.get(i));
      if (failure instanceof FatalException) {
        throw failure;
      }
      if (failure instanceof TransientException && place != null) {
        waiting.put(place, failure);
      }
      if (failure != null) {
        failures.put(i, failure);
      }
    }
    return failures;
  }

  /** A record spoils the whole request only by its size, or as an update that does not parse. */
  private static SinkException ofRequest(Answer answer) {
    if (answer.status() == 409) { // An earlier attempt with this idempotency key is under way.
      return new TransientException(answer.toString());
    }
    SinkException failure = answer.failure();
    return failure instanceof BadRecordException
            && answer.status() != 413
            && !answer.json().at("/error/type").asText().equals("x_content_parse_exception")
        ? new FatalException(answer.toString())
        : failure;
  }

  /** An item is an object with one member, which is named after its action. */
  private @Nullable SinkException ofItem(Answer answer, JsonNode item) {
    JsonNode result = item.iterator().hasNext() ? item.iterator().next() : item;
    int status = result.path("status").asInt();
    if (result.path("failure_store").asText().equals("used")) {
      return new BadRecordException(
          answer.server()
              + " refused it, and put it in the failure store "
              + result.path("_index"));
    }
    boolean isRejected = statuses.rejected().contains(status);
    boolean isSoAlready =
        (status == 404 && item.has("delete")) || (status == 409 && item.has("create"));
    if (status / 100 == 2 || (isSoAlready && !isRejected)) {
      return null;
    }
    JsonNode error = result.path("error");
    Answer ofItem = answer.ofItem(status, error.toString());
    if (error.path("reason").asText().startsWith(REASON_OF_A_DATA_STREAM)) {
      return new FatalException(ofItem + "; set action = create");
    }
    if (status == 400 && isOfTheTarget(error)) {
      return new FatalException(ofItem.toString());
    }
    String type = error.path("type").asText();
    if (statuses.isSuccess(status) && !type.equals("index_not_found_exception")) {
      return null;
    }
    if (type.equals("document_missing_exception")) {
      return new BadRecordException(ofItem + "; action = upsert would create it");
    }
    // After a 409, somebody else has changed the document meanwhile.
    return status == 409 && !isRejected
        ? new TransientException(ofItem.toString())
        : statuses.failureOf(ofItem);
  }

  /** An error about an index names it in a member, and one about a document does not. */
  private boolean isOfTheTarget(JsonNode error) {
    return switch (error.path("type").asText()) {
      case "invalid_index_name_exception" -> !recordsNameIndexes;
      case "validation_exception" -> true; // There is no room for more shards.
      case "illegal_argument_exception" ->
          REASONS_OF_THE_TARGET.stream().anyMatch(error.path("reason").asText()::startsWith);
      default -> error.has("index");
    };
  }
}
