package dev.sinkpool.pipeline.internal.input;

import dev.sinkpool.api.BadRecordException;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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

  private static final Logger log = LoggerFactory.getLogger(Route.class);
  private static final Pattern TOPIC = Pattern.compile("topic ([^,]+), partition ");
  private static final Set<String> WARNED_OF = ConcurrentHashMap.newKeySet();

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
    if (record.isKey()) {
      // Debezium names a topic after its table. Where it does not, the deletion before the
      // tombstone has done the work.
      Matcher topic = TOPIC.matcher(record.origin());
      return topic.lookingAt()
          && tables.stream()
              .anyMatch(
                  table ->
                      ("." + topic.group(1))
                          .toLowerCase(Locale.ROOT)
                          .endsWith("." + table.toLowerCase(Locale.ROOT)));
    }
    List<String> names = namesOf(record);
    if (!names.isEmpty()
        && !takenByAny.contains(ALL)
        && !isAmong(names, takenByAny)
        && WARNED_OF.add(names.get(names.size() - 1))) {
      log.warn(
          "no sink's from-table names {}, so its events are passed over",
          names.get(names.size() - 1));
    }
    return names.isEmpty() || isAmong(names, tables);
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

  private static boolean isAmong(List<String> names, Collection<String> tables) {
    return names.stream().anyMatch(name -> tables.stream().anyMatch(name::equalsIgnoreCase));
  }
}
