package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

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
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What a record's JSON is wrapped in, and what a tombstone means: a message without a value.
 *
 * @param isDebezium whether each record is a change event of Debezium's
 */
public record Envelope(boolean isDebezium, Tombstones tombstones, boolean skipsTruncations)
    implements Serializable {
  private static final Logger log = LoggerFactory.getLogger(Envelope.class);

  /** The values of {@code source.tombstones}. */
  public enum Tombstones {
    SKIP,
    DELETE,
    REJECT
  }

  /** Reads {@code envelope}, under it {@code truncations}, and for Kafka {@code tombstones}. */
  public static Envelope from(ConfigBlock source) {
    boolean isDebezium =
        source.has("envelope")
            && source.choice("envelope", Map.of("none", false, "debezium", true));
    Optional<Tombstones> tombstones =
        source.keys().contains("topics")
            ? source.optional().choice("tombstones", Tombstones.class)
            : Optional.empty();
    return new Envelope(
        isDebezium,
        tombstones.orElse(isDebezium ? Tombstones.SKIP : Tombstones.REJECT),
        isDebezium
            && source.has("truncations")
            && source.choice("truncations", Map.of("reject", false, "skip", true)));
  }

  /** Whether records can delete rows, and so need a sink that has a key. */
  public boolean deletes() {
    return isDebezium || tombstones == Tombstones.DELETE;
  }

  /**
   * Whether a record's row is the one that its message's key names, since a tombstone would delete
   * that.
   */
  public boolean takesKeysOfMessages() {
    return !isDebezium && tombstones == Tombstones.DELETE;
  }

  /** Whether the record says nothing of any row, or nothing that is to be repeated. */
  public boolean skips(JsonRecord record) {
    if (!isDebezium || record.isKey()) {
      return false;
    }
    if (record.problem().isPresent()) {
      return record.toString().strip().equals("null"); // a tombstone, as a tool prints it
    }
    if (skipsTruncations && Debezium.isTruncation(record.fields())) {
      log.warn(
          "the origin's table was truncated at {}; that is skipped, so the older rows stay",
          record.origin());
      return true;
    }
    return Debezium.isEmpty(record.fields());
  }

  /** The row that the record stands for, or a {@link BadRecordException}. */
  public Fields open(JsonRecord record) {
    if (record.isKey()) {
      return Fields.viewOf(new Change(record, keyOf(record), true, null));
    }
    if (!isDebezium) {
      return record.keyOfMessage().isEmpty()
          ? record.fields()
          : Fields.viewOf(new Change(record, record.fields(), false, null));
    }
    Debezium event = Debezium.of(record.fields());
    return Fields.viewOf(new Change(record, event.row(), event.isDeletion(), event));
  }

  /** A key that is a bare value becomes a field without a name. */
  private static Fields keyOf(JsonRecord key) {
    String text = key.toString();
    if (text.stripLeading().startsWith("{")) {
      return Debezium.key(key.fields());
    }
    if (text.isEmpty() || text.contains("\\x") || text.chars().anyMatch(Character::isISOControl)) {
      throw new BadRecordException(
          "the tombstone's key is neither JSON nor text, so its row cannot be found; for keys in Avro or Schema Registry's format, use Spark's readers and the data source");
    }
    return Fields.of(
        List.of(""),
        text.matches("\".*\"")
            ? Fields.viewOf(JsonFields.parse(("{\"k\":" + text + "}").getBytes(UTF_8))).get(0)
            : text);
  }

  /**
   * A row that shows as the record it came from: in a dead letter, and to a sink that passes JSON
   * on. It is no Java record, since a dead letter would then show its components.
   */
  private static final class Change implements FieldSource, Traceable {
    private final JsonRecord original;
    private final Fields row;
    private final boolean isDeletion;
    private final @Nullable Debezium event;

    Change(JsonRecord original, Fields row, boolean isDeletion, @Nullable Debezium event) {
      this.original = original;
      this.row = row;
      this.isDeletion = isDeletion;
      this.event = event;
    }

    @Override
    public boolean isEvent() {
      return event != null;
    }

    @Override
    public boolean isDeletion() {
      return isDeletion;
    }

    @Override
    public String without(Predicate<String> isIgnored) {
      return original.without(isIgnored);
    }

    @Override
    public boolean isPartial() {
      return event != null && event.isPartial();
    }

    @Override
    public Optional<Fields> before() {
      return event == null ? Optional.empty() : event.before();
    }

    /**
     * A key that cannot be read has no fields, and does no harm beside a value that has the row's
     * key.
     */
    @Override
    public Optional<Fields> messageKey() {
      try {
        return original.keyOfMessage().map(Envelope::keyOf);
      } catch (BadRecordException e) {
        return Optional.of(Fields.of(Map.of()));
      }
    }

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
