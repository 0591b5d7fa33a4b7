package dev.sinkpool.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The requests of the {@code _bulk} API of OpenSearch and Elasticsearch. */
record Bulk(
    @Nullable String idField,
    @Nullable String indexField,
    Action action,
    Documents documents,
    BulkAnswers answers)
    implements Format {
  /** The server would refuse the whole request for a longer one. */
  private static final int MOST_ID_BYTES = 512;

  enum Action {
    INDEX,
    CREATE,
    UPDATE,
    UPSERT
  }

  static Bulk from(ConfigBlock settings, Documents documents, Statuses statuses) {
    String id = settings.optional().text("id").orElse(null);
    String index = settings.optional().text("index").orElse(null);
    // A data stream takes nothing but create, which without an id does what index does.
    Action action =
        settings
            .optional()
            .choice("action", Action.class)
            .orElse(id == null ? Action.CREATE : Action.INDEX);
    if (id == null && (action == Action.UPDATE || action == Action.UPSERT)) {
      throw settings.invalid(
          "action", "that needs the key id, for the field that names the document");
    }
    return new Bulk(id, index, action, documents, new BulkAnswers(statuses, index != null));
  }

  @Override
  public String contentType() {
    return "application/x-ndjson";
  }

  @Override
  public int defaultFlushRecords() {
    return 20_000;
  }

  @Override
  public boolean dependsOnOrder() {
    return idField != null;
  }

  @Override
  public boolean isIdempotent() {
    return idField != null;
  }

  @Override
  public Item encode(Fields record) {
    if (idField == null && record.isDeletion()) {
      throw new BadRecordException("it is a deletion, which needs the setting id");
    }
    String place = placeOf(record);
    return new Item(Text.utf8(linesOf(record, place)), idField == null ? null : place);
  }

  private String linesOf(Fields record, String place) {
    if (record.isDeletion()) {
      return "{\"delete\":" + place + "}";
    }
    boolean isPartial =
        idField != null && record.source().filter(FieldSource::isPartial).isPresent();
    String document = documentOf(record);
    return switch (isPartial && action == Action.INDEX ? Action.UPSERT : action) {
      case INDEX -> "{\"index\":" + place + "}\n" + document;
      case CREATE -> "{\"create\":" + place + "}\n" + document;
      case UPDATE -> "{\"update\":" + place + "}\n{\"doc\":" + document + "}";
      case UPSERT ->
          "{\"update\":" + place + "}\n{\"doc_as_upsert\":true,\"doc\":" + document + "}";
    };
  }

  private String placeOf(Fields record) {
    Map<String, String> place = new LinkedHashMap<>();
    if (indexField != null) {
      if (Names.isBareKey(record)) {
        throw new BadRecordException("it is a bare key, which names no index");
      }
      String index = Names.of(record, indexField, "its index");
      if (index.startsWith("<")) {
        throw new BadRecordException(
            "the server would take its index " + Text.quote(index) + " for a formula of dates");
      }
      place.put("_index", index);
    }
    if (idField != null) {
      String id = Names.of(record, idField, "its id");
      if (id.getBytes(UTF_8).length > MOST_ID_BYTES) {
        throw new BadRecordException("its id is longer than " + MOST_ID_BYTES + " bytes");
      }
      place.put("_id", id);
    }
    return JsonText.of(place);
  }

  /** The server refuses the fields {@code _id} and {@code _index} within a document. */
  private String documentOf(Fields record) {
    if (documents.bodyField() != null || !("_id".equals(idField) || "_index".equals(indexField))) {
      return documents.ofRow(record);
    }
    Map<String, @Nullable Object> others = new LinkedHashMap<>();
    record.read((index, value) -> others.put(record.names().get(index), value));
    if ("_id".equals(idField)) {
      others.remove(idField);
    }
    if ("_index".equals(indexField)) {
      others.remove(indexField);
    }
    return JsonText.of(others);
  }

  @Override
  public Map<Integer, SinkException> failuresIn(Answer answer, List<Item> items) {
    return answers.failuresIn(answer, items);
  }
}
