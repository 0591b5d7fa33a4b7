package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The {@code _bulk} API of OpenSearch and Elasticsearch, which answers for each item. */
record Bulk(@Nullable String idField) implements Format {
  private static final ObjectMapper JSON = new ObjectMapper();

  @Override
  public String contentType() {
    return "application/x-ndjson";
  }

  /** The document is made of the fields, since the text of a change event is not its row. */
  @Override
  public Item encode(Fields record) {
    String id = idOf(record);
    if (id == null && (idField != null || record.isDeletion())) {
      throw new BadRecordException(
          idField == null
              ? "it is a deletion, which needs the setting id"
              : "it has no text or number for its id, " + idField);
    }
    if (record
        .source()
        .flatMap(FieldSource::before)
        .map(this::idOf)
        .filter(old -> !old.equals(id))
        .isPresent()) {
      throw new BadRecordException("it changes its id, which would leave the old document behind");
    }
    // A data stream takes nothing but create.
    String action =
        id == null
            ? "{\"create\":{}}"
            : "{\""
                + (record.isDeletion() ? "delete" : "index")
                + "\":{\"_id\":"
                + JsonText.of(id)
                + "}}";
    return new Item(
        Text.utf8(record.isDeletion() ? action : action + "\n" + JsonText.of(record)), id);
  }

  private @Nullable String idOf(Fields record) {
    if (idField == null) {
      return null;
    }
    boolean isBareKey = record.isDeletion() && record.names().equals(List.of(""));
    Object id = Values.plain(record.get(isBareKey ? "" : idField));
    return id == null || id.equals("") || JsonText.isStructure(id) || !Values.hasText(id)
        ? null
        : Text.plain(id);
  }

  @Override
  public void read(Answer answer, Request<Item> request) {
    JsonNode results = resultsIn(answer);
    if (results.size() != request.records().size()) {
      throw new FatalException(
          answer + "; that is not a bulk answer for " + request.records().size() + " items");
    }
    Set<String> waitingIds = new HashSet<>();
    SinkException setback = null;
    for (int i = 0; i < results.size(); i++) {
      JsonNode result =
          results.get(i).iterator().hasNext() ? results.get(i).iterator().next() : results.get(i);
      int status = result.path("status").asInt();
      String id = request.records().get(i).id();
      if (waitingIds.contains(id)) {
        continue; // It is sent again behind the earlier version of its document, or that would win.
      }
      if (status / 100 == 2
          || (status == 404 && result.path("result").asText().equals("not_found"))) {
        request.kept(i);
        continue;
      }
      SinkException failure = answer.ofItem(status, result.path("error").toString()).failure();
      if (failure instanceof FatalException) {
        throw failure;
      } else if (failure instanceof BadRecordException) {
        request.refused(i, Text.reason(failure));
      } else {
        setback = failure;
        Optional.ofNullable(id).ifPresent(waitingIds::add);
      }
    }
    if (setback != null) {
      throw setback;
    }
  }

  private static JsonNode resultsIn(Answer answer) {
    try {
      JsonNode items = JSON.readTree(answer.body()).path("items");
      return items.isArray() ? items : JSON.createArrayNode();
    } catch (IOException e) {
      throw new FatalException(answer + "; that is not JSON, or is too long for so many items");
    }
  }
}
