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
  /** How the server begins when the values of one document contradict each other's types. */
  private static final List<String> REASONS_OF_MIXED_TYPES = List.of("mapper [", "can't merge a ");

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
    if (status / 100 == 2 || (status == 404 && item.has("delete") && !isRejected)) {
      return null;
    }
    JsonNode error = result.path("error");
    Answer ofItem = answer.ofItem(status, error.toString());
    if (status == 409 && item.has("create")) {
      return isRejected
          ? new BadRecordException(
              ofItem + "; after a lost answer, this very write may have made it")
          : null;
    }
    if (status == 409) { // Somebody else has changed the document meanwhile.
      return new TransientException(ofItem.toString());
    }
    String type = error.path("type").asText();
    if (status == 400 && isOfTheIndex(type, error)) {
      return new FatalException(ofItem.toString());
    }
    if (error.path("reason").asText().startsWith(REASON_OF_A_DATA_STREAM)) {
      return new FatalException(ofItem + "; set action = create");
    }
    if (type.equals("illegal_argument_exception") && !isOfTheDocument(error) && !isRejected) {
      return new FatalException(
          ofItem
              + ", for the document "
              + result.path("_id")
              + "; if that is at fault, and not the index or the URL, set reject-on = "
              + status);
    }
    if (statuses.isSuccess(status) && !type.equals("index_not_found_exception")) {
      return null;
    }
    return type.equals("document_missing_exception")
        ? new BadRecordException(ofItem + "; action = upsert would create it")
        : statuses.failureOf(ofItem);
  }

  /** An error about an index names it in a member, and one about a document does not. */
  private boolean isOfTheIndex(String type, JsonNode error) {
    return switch (type) {
      case "invalid_index_name_exception" -> !recordsNameIndexes;
      case "validation_exception" -> true; // There is no room for more shards.
      default -> error.has("index");
    };
  }

  /**
   * An {@code illegal_argument_exception} can be about anything. One that arose in indexing a
   * document has a cause, and one of an ingest processor a header.
   */
  private static boolean isOfTheDocument(JsonNode error) {
    return error.has("caused_by")
        || error.has("header")
        || REASONS_OF_MIXED_TYPES.stream().anyMatch(error.path("reason").asText()::startsWith);
  }
}
