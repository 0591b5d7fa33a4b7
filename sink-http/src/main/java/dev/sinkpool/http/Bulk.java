package dev.sinkpool.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.io.IOException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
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
    if (id != null && id.contains("\uFFFD")) {
      throw new BadRecordException("its id held bytes that are not UTF-8, so it may be another's");
    }
    if (record
        .source()
        .flatMap(FieldSource::before)
        .map(this::idOf)
        .filter(old -> !old.equals(id))
        .isPresent()) {
      throw new BadRecordException("it changes its id, which would leave the old document behind");
    }
    if (id == null) { // A data stream takes nothing but create.
      return new Item(Text.utf8("{\"create\":{}}\n" + documentOf(record)), null);
    }
    String name = "\":{\"_id\":" + JsonText.of(id) + "}}";
    String lines =
        record.isDeletion()
            ? "{\"delete" + name
            : record.source().filter(FieldSource::isPartial).isPresent()
                ? "{\"update"
                    + name
                    + "\n{\"doc_as_upsert\":true,\"doc\":"
                    + documentOf(record)
                    + "}"
                : "{\"index" + name + "\n" + documentOf(record);
    return new Item(Text.utf8(lines), id);
  }

  /** The server refuses a field {@code _id} within a document. */
  private String documentOf(Fields record) {
    if (!"_id".equals(idField)) {
      return JsonText.of(record);
    }
    Map<String, @Nullable Object> others = new LinkedHashMap<>();
    record.read((index, value) -> others.put(record.names().get(index), value));
    others.remove(idField);
    return JsonText.of(others);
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
    Map<String, TransientException> waitingIds = new HashMap<>();
    for (int i = 0; i < results.size(); i++) {
      JsonNode result =
          results.get(i).iterator().hasNext() ? results.get(i).iterator().next() : results.get(i);
      int status = result.path("status").asInt();
      String id = request.records().get(i).id();
      TransientException earlier = waitingIds.get(id);
      if (earlier != null) {
        request.again(i, earlier); // Or the earlier version of its document would win.
      } else if (status / 100 == 2 || (status == 404 && results.get(i).has("delete"))) {
        request.kept(i);
      } else {
        SinkException failure = answer.ofItem(status, result.path("error").toString()).failure();
        if (failure instanceof TransientException setback) {
          request.again(i, setback);
          Optional.ofNullable(id).ifPresent(name -> waitingIds.put(name, setback));
        } else if (failure instanceof BadRecordException) {
          request.refused(i, Text.reason(failure));
        } else {
          throw failure;
        }
      }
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
