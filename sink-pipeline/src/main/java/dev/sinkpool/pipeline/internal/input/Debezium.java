package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A change event of Debezium's, as Kafka Connect's JSON converter writes it: with or without its
 * schema.
 *
 * @param before of an update, as much of the old row as the origin has logged
 */
record Debezium(Fields row, boolean isDeletion, boolean isPartial, Optional<Fields> before) {
  /**
   * What stands for a large value that an update did not touch, and that the log therefore lacks.
   */
  private static final String UNAVAILABLE = "__debezium_unavailable_value";

  private static final Set<Object> PLACEHOLDERS =
      Set.of(
          UNAVAILABLE,
          Base64.getEncoder().encodeToString(UNAVAILABLE.getBytes(UTF_8)),
          "{\"" + UNAVAILABLE + "\":\"" + UNAVAILABLE + "\"}",
          Map.of(UNAVAILABLE, UNAVAILABLE),
          List.of(UNAVAILABLE),
          List.of(UUID.nameUUIDFromBytes(UNAVAILABLE.getBytes(UTF_8)).toString()),
          UNAVAILABLE.chars().asLongStream().boxed().toList());

  /** Whether it is a wrapped tombstone, or a message that an application wrote to the log. */
  static boolean isEmpty(Fields event) {
    return (isWrapped(event) && event.get("payload") == null)
        || "m".equals(payload(event).get("op"));
  }

  static boolean isTruncation(Fields event) {
    return "t".equals(payload(event).get("op"));
  }

  /**
   * The names of the event's table, from the shortest to the whole one; none if it names no table.
   */
  static List<String> namesOfTable(Fields event) {
    if (!(payload(event).get("source") instanceof Map<?, ?> source)
        || !(source.get("table") instanceof String table)
        || table.isEmpty()) {
      return List.of();
    }
    String inSchema = source.get("schema") instanceof String schema ? schema + "." + table : table;
    String database = source.get("db") instanceof String name ? name + "." : "";
    return Stream.of(table, inSchema, database + table, database + inSchema).distinct().toList();
  }

  static Debezium of(Fields event) {
    Map<?, ?> payload = payload(event);
    String op = String.valueOf(payload.get("op"));
    if (op.equals("t")) {
      throw new BadRecordException(
          "the origin's table was truncated, which Sinkpool does not repeat; remove the older rows yourself, and set source.truncations = skip to go on");
    }
    String image = op.equals("d") ? "before" : "after";
    if (!op.matches("[crud]") || !(payload.get(image) instanceof Map<?, ?> row)) {
      throw new BadRecordException(
          op.matches("[crud]")
              ? "the event has no " + image + " image of its row"
              : "it is no change event of Debezium's: its op is not c, r, u or d. For another format, such as Canal's or a plain row in Kafka Connect's schema and payload, use Spark's readers and the data source");
    }
    Optional<Fields> before =
        op.equals("u") && payload.get("before") instanceof Map<?, ?> old
            ? Optional.of(decoded(old, member(event.get("schema"), "before")))
            : Optional.empty();
    Fields known = decoded(row, member(event.get("schema"), image));
    return new Debezium(known, op.equals("d"), known.names().size() < row.size(), before);
  }

  /** The fields of a message's key. */
  static Fields key(Fields key) {
    if (!isWrapped(key)) {
      return key;
    }
    return key.get("payload") instanceof Map<?, ?> row
        ? decoded(row, key.get("schema"))
        : Fields.of(List.of(""), decoded(key.get("payload"), key.get("schema")));
  }

  private static boolean isWrapped(Fields event) {
    return event.names().size() == 2 && event.names().containsAll(List.of("schema", "payload"));
  }

  private static Map<?, ?> payload(Fields event) {
    if (isWrapped(event)) {
      return event.get("payload") instanceof Map<?, ?> payload ? payload : Map.of();
    }
    Map<String, @Nullable Object> members = new HashMap<>();
    event.read((index, value) -> members.put(event.names().get(index), value));
    return members;
  }

  private static Fields decoded(Map<?, ?> row, @Nullable Object schema) {
    Map<String, @Nullable Object> fields = new LinkedHashMap<>();
    row.forEach(
        (name, value) -> {
          if (value == null || !PLACEHOLDERS.contains(value)) {
            try {
              fields.put(String.valueOf(name), decoded(value, member(schema, name)));
            } catch (IllegalArgumentException | ClassCastException | DateTimeException e) {
              throw new BadRecordException("the field " + name + " is not what its schema says");
            }
          }
        });
    return Fields.of(fields);
  }

  private static @Nullable Object member(@Nullable Object struct, Object name) {
    return struct instanceof Map<?, ?> schema && schema.get("fields") instanceof List<?> fields
        ? fields.stream()
            .filter(field -> field instanceof Map<?, ?> map && name.equals(map.get("field")))
            .findFirst()
            .orElse(null)
        : null;
  }

  private static @Nullable Object decoded(@Nullable Object value, @Nullable Object given) {
    if (value == null || !(given instanceof Map<?, ?> schema)) {
      return value;
    }
    if (value instanceof List<?> array) {
      return array.stream().map(element -> decoded(element, schema.get("items"))).toList();
    }
    return switch (String.valueOf(schema.get("name"))
        .replaceFirst(
            "^(io\\.debezium\\.(time|data)|org\\.apache\\.kafka\\.connect\\.data)\\.", "")) {
      case "Date" -> LocalDate.ofEpochDay((Long) value);
      case "Time" -> time((Long) value, ChronoUnit.MILLIS);
      case "MicroTime" -> time((Long) value, ChronoUnit.MICROS);
      case "NanoTime" -> time((Long) value, ChronoUnit.NANOS);
      case "Timestamp" -> timestamp((Long) value, ChronoUnit.MILLIS);
      case "MicroTimestamp" -> timestamp((Long) value, ChronoUnit.MICROS);
      case "NanoTimestamp" -> timestamp((Long) value, ChronoUnit.NANOS);
      case "MicroDuration" -> Duration.of(((Number) value).longValue(), ChronoUnit.MICROS);
      case "Decimal" ->
          value instanceof String bytes ? decimal(bytes, schema.get("parameters")) : value;
      case "VariableScaleDecimal" ->
          decimal(String.valueOf(((Map<?, ?>) value).get("value")), value);
      case "Bits" ->
          throw new BadRecordException(
              "a string of several bits cannot be decoded; leave its column out of the connector");
      default ->
          "bytes".equals(schema.get("type")) ? Base64.getDecoder().decode((String) value) : value;
    };
  }

  /** MySQL's times can be negative, or longer than a day. */
  private static Object time(long count, ChronoUnit unit) {
    Duration length = Duration.of(count, unit);
    return count >= 0 && length.toDays() == 0 ? LocalTime.MIDNIGHT.plus(length) : length;
  }

  /** Debezium gives PostgreSQL's infinities as numbers at the ends of the range. */
  private static Object timestamp(long count, ChronoUnit unit) {
    return Math.abs(count) > 9_223_372_036_000_000_000L
        ? count > 0 ? "infinity" : "-infinity"
        : LocalDate.EPOCH.atStartOfDay().plus(count, unit);
  }

  private static BigDecimal decimal(String base64, @Nullable Object withScale) {
    Object scale = withScale instanceof Map<?, ?> map ? map.get("scale") : null;
    return new BigDecimal(
        new BigInteger(Base64.getDecoder().decode(base64)),
        Integer.parseInt(String.valueOf(scale)));
  }
}
