package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The tables of a change stream whose events one sink takes.
 *
 * @param tables the value of {@code from-table}; none if it is not set
 * @param takenByAny the same of all sinks together, with {@code *} for one that has none
 */
public record Route(List<String> tables, Set<String> takenByAny) implements Serializable {
  public static final String ALL = "*";

  public static final String ADVICE =
      "set from-table to the table whose events it should take, or to \"*\" for all";

  private static final Logger log = LoggerFactory.getLogger(Route.class);
  private static final Pattern TOPIC = Pattern.compile("topic ([^,]+), partition ");
  private static final Set<String> WARNED_OF = ConcurrentHashMap.newKeySet();
  private static final Map<String, String> FIRST_MATCH = new ConcurrentHashMap<>();

  public static FatalException mixing(String sink, Set<String> tables) {
    return new FatalException(
        "sink " + sink + " would mix the events of the tables " + tables + "; " + ADVICE);
  }

  /** The whole name of an event's table, if it has one. */
  public static Optional<String> tableOf(JsonRecord record) {
    return namesOf(record).stream().reduce((shorter, longer) -> longer);
  }

  private static List<String> namesOf(JsonRecord record) {
    return record.isKey() || record.problem().isPresent()
        ? List.of()
        : Debezium.namesOfTable(record.fields());
  }

  /**
   * Whether the record is for this sink. One that names no table is, so that it becomes a bad
   * record.
   */
  public boolean takes(JsonRecord record) {
    if (takesAll()) {
      return true;
    }
    List<String> names = record.isKey() ? namesOfTopic(record) : namesOf(record);
    if (names.isEmpty()) {
      return true;
    }
    String whole = names.get(names.size() - 1);
    if (!takenByAny.contains(ALL)
        && takenByAny.stream().noneMatch(table -> isAmong(table, names))
        && WARNED_OF.add(whole)) {
      log.warn(
          "no sink's from-table names {}, so its {} are passed over; a sink that should have had them needs another name too, to read them again",
          whole,
          record.isKey() ? "tombstones" : "events");
    }
    String taken = tables.stream().filter(table -> isAmong(table, names)).findFirst().orElse(null);
    String first =
        taken == null || record.isKey() ? whole : FIRST_MATCH.computeIfAbsent(taken, same -> whole);
    if (!first.equals(whole) && WARNED_OF.add(taken + " " + whole)) {
      log.warn(
          "from-table = {} takes the events of both {} and {}; give the whole name to take only one",
          taken,
          first,
          whole);
    }
    return taken != null;
  }

  /** A tombstone has only its topic, whose name Debezium ends with the table's. */
  private static List<String> namesOfTopic(JsonRecord tombstone) {
    Matcher origin = TOPIC.matcher(tombstone.origin());
    List<String> parts = origin.lookingAt() ? List.of(origin.group(1).split("\\.")) : List.of();
    return IntStream.range(0, parts.size())
        .mapToObj(more -> String.join(".", parts.subList(parts.size() - 1 - more, parts.size())))
        .toList();
  }

  /** Throws {@link BadRecordException} unless the record is known to be for this sink. */
  public void require(JsonRecord record) {
    if (!takesAll() && (!takes(record) || (!record.isKey() && namesOf(record).isEmpty()))) {
      throw new BadRecordException(
          "it is of "
              + tableOf(record).orElse("no table that it names")
              + ", and the sink's from-table is "
              + tables);
    }
  }

  private boolean takesAll() {
    return tables.isEmpty() || tables.contains(ALL);
  }

  private static boolean isAmong(String table, List<String> names) {
    return names.stream().anyMatch(table::equalsIgnoreCase);
  }
}
