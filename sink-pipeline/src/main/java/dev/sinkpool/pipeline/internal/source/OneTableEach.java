package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.input.Route;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.apache.spark.api.java.JavaRDD;

/**
 * Keeps a sink without {@code from-table} from storing the change events of two tables. It stays
 * with the table of the first events that it gets.
 *
 * @param tableOfSink those tables, by the sink's name
 * @param isOneTopic whether the source is a single topic, which all sinks are then meant to get
 */
record OneTableEach(Map<String, String> tableOfSink, List<Output> outputs, boolean isOneTopic) {

  /** Finds the sink's table among these records, if it has none yet. */
  void settle(Output output, JavaRDD<JsonRecord> records) {
    if (output.couldMixTables() && !tableOfSink.containsKey(output.name())) {
      choose(output, new TreeSet<>(records.mapPartitions(OneTableEach::tablesOf).collect()));
    }
  }

  /** The same records. Reading one of another table stops the batch. */
  JavaRDD<JsonRecord> guard(Output output, JavaRDD<JsonRecord> records) {
    if (!output.couldMixTables()) {
      return records;
    }
    settle(output, records);
    String sink = output.name();
    String own = tableOfSink.get(sink);
    return records.map(
        record -> {
          Route.tableOf(record)
              .filter(table -> !table.equals(own))
              .ifPresent(
                  other -> {
                    throw new FatalException(
                        "sink "
                            + sink
                            + " has had the events of "
                            + own
                            + ", and "
                            + record.origin()
                            + " is of "
                            + other
                            + "; "
                            + Route.ADVICE);
                  });
          return record;
        });
  }

  private static Iterator<String> tablesOf(Iterator<JsonRecord> records) {
    Set<String> tables = new HashSet<>();
    records.forEachRemaining(record -> Route.tableOf(record).ifPresent(tables::add));
    return tables.iterator();
  }

  private void choose(Output output, Set<String> tables) {
    if (tables.size() > 1) {
      throw Route.mixing(output.name(), tables);
    }
    for (String table : tables) {
      String name = table.replaceFirst(".*\\.", "").toLowerCase(Locale.ROOT);
      if (!isOneTopic
          && !output.table().contains(name)
          && outputs.stream().anyMatch(other -> other.table().contains(name))) {
        throw new FatalException(
            "sink "
                + output.name()
                + " would get the events of "
                + table
                + ", which look meant for another sink; "
                + Route.ADVICE);
      }
      tableOfSink.put(output.name(), table);
    }
  }
}
