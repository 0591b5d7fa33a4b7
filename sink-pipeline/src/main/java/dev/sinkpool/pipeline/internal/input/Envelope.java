package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.FieldVisitor;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Traceable;
import dev.sinkpool.api.config.ConfigBlock;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.spark.api.java.JavaRDD;

/**
 * What a record's JSON is wrapped in, and what a tombstone means: a message without a value.
 *
 * @param isDebezium whether each record is a change event of Debezium's
 */
public record Envelope(boolean isDebezium, Tombstones tombstones) implements Serializable {
  /** The values of {@code source.tombstones}. */
  public enum Tombstones {
    SKIP,
    DELETE,
    REJECT
  }

  /** Reads {@code envelope}, and for Kafka {@code tombstones}. */
  public static Envelope from(ConfigBlock source) {
    boolean isDebezium =
        source.has("envelope")
            && source.choice("envelope", Map.of("none", false, "debezium", true));
    var tombstones = new AtomicReference<>(isDebezium ? Tombstones.SKIP : Tombstones.REJECT);
    if (source.keys().contains("topics")) {
      source.choice("tombstones", Tombstones.class, tombstones::set);
    }
    return new Envelope(isDebezium, requireNonNull(tombstones.get()));
  }

  /** Whether records can delete rows, and so need a sink that has a key. */
  public boolean deletes() {
    return isDebezium || tombstones == Tombstones.DELETE;
  }

  /** The records without those that say nothing of any row. */
  public JavaRDD<JsonRecord> withoutEmpty(JavaRDD<JsonRecord> records) {
    return isDebezium ? records.filter(record -> !isEmpty(record)) : records;
  }

  private static boolean isEmpty(JsonRecord record) {
    if (record.problem().isPresent()) {
      return record.toString().strip().equals("null"); // a tombstone, as a tool prints it
    }
    return !record.isKey() && Debezium.isEmpty(record.fields());
  }

  /** The row that the record stands for, or a {@link BadRecordException}. */
  public Fields open(JsonRecord record) {
    if (record.isKey()) {
      return Fields.viewOf(new Change(record, keyOf(record), true));
    }
    if (!isDebezium) {
      return record.fields();
    }
    Debezium event = Debezium.of(record.fields());
    return Fields.viewOf(new Change(record, event.row(), event.isDeletion()));
  }

  /** A key that is a bare value becomes a field without a name. */
  private static Fields keyOf(JsonRecord key) {
    String text = key.toString();
    if (text.stripLeading().startsWith("{")) {
      return Debezium.key(key.fields());
    }
    if (text.isEmpty() || text.contains("\\x") || text.chars().anyMatch(Character::isISOControl)) {
      throw new BadRecordException(
          "the tombstone's key is neither JSON nor text, so its row cannot be found");
    }
    return Fields.of(
        List.of(""),
        text.matches("\".*\"")
            ? Fields.viewOf(JsonFields.parse(("{\"k\":" + text + "}").getBytes(UTF_8))).get(0)
            : text);
  }

  /**
   * A row that shows as the record it came from: in a dead letter, and to a sink that passes JSON
   * on.
   */
  private record Change(JsonRecord original, Fields row, boolean isDeletion)
      implements FieldSource, Traceable {
    @Override
    public List<String> names() {
      return row.names();
    }

    @Override
    public void read(FieldVisitor visitor) {
      row.read(visitor);
    }

    @Override
    public Optional<byte[]> json() {
      return original.json();
    }

    @Override
    public String origin() {
      return original.origin();
    }

    @Override
    public String toString() {
      return original.toString();
    }
  }
}
