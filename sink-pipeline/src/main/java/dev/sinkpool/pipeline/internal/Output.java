package dev.sinkpool.pipeline.internal;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.database.TableFactory;
import dev.sinkpool.pipeline.internal.input.Envelope;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.input.Route;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.DeadLetters;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.source.SinkKeys;
import dev.sinkpool.spark.internal.write.SpanAppend;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;

/**
 * One sink of the pipeline, and the way it is written.
 *
 * @param statement the user's own SQL, or empty. A ledger tells tables apart, but not statements.
 * @param table the name of its table without a schema, in lower case; empty if it has none
 */
public record Output(
    SparkSink<Fields> destination, String statement, String table, Envelope envelope, Route route) {
  private static final String DEAD_LETTERS = "dead-letters";

  /** The sinks of a pipeline file, in its order. */
  public static List<Output> allOf(
      ConfigBlock pipeline, PipelineSettings settings, Envelope envelope, List<SinkType> types) {
    ConfigBlock sinks = pipeline.require("sinks").block("sinks");
    if (sinks.keys().isEmpty()) {
      throw pipeline.invalid("sinks", "it names no sink, so the stream would have no output");
    }
    if (sinks.keys().contains(DEAD_LETTERS)) {
      throw sinks.invalid(DEAD_LETTERS, "that name is taken by the sink for dead-letter-dir");
    }
    Map<String, List<String>> fromTables = new HashMap<>();
    for (String name : envelope.isDebezium() ? sinks.keys() : List.<String>of()) {
      fromTables.put(name, fromTables(sinks.block(name)));
    }
    Set<String> takenByAny =
        fromTables.values().stream()
            .flatMap(tables -> tables.isEmpty() ? Stream.of(Route.ALL) : tables.stream())
            .collect(Collectors.toSet());
    List<Output> outputs = new ArrayList<>();
    for (String name : sinks.keys()) {
      // The source is JSON already, so a string in it means a string. Debezium, though, spells a
      // JSON column as one.
      ConfigBlock block =
          sinks
              .block(name)
              .suggest("parse-json-strings", String.valueOf(envelope.isDebezium()))
              .suggest("decode-base64", "true");
      if (envelope.deletes()) {
        block.suggest("mode", "upsert");
      }
      SparkSink<Fields> read =
          SinkKeys.read(name, block, types, settings.deadLetters().map(DeadLetters::in));
      outputs.add(
          new Output(
              read,
              block.keys().contains("sql") ? block.text("sql") : "",
              block.keys().contains("table")
                  ? block.text("table").replaceAll("(?s).*[.:]|[\"`]", "").toLowerCase(Locale.ROOT)
                  : "",
              envelope,
              new Route(fromTables.getOrDefault(name, List.of()), takenByAny)));
      if (read.sink().factory() instanceof TableFactory<?> table && table.needsSchema()) {
        throw sinks.invalid(
            name,
            "create-table and unknown-fields = add-column need a schema, which JSON lacks; create the table yourself");
      }
    }
    return outputs;
  }

  private static List<String> fromTables(ConfigBlock sink) {
    List<String> tables = new ArrayList<>();
    sink.texts(
        "from-table",
        names -> {
          names.forEach(name -> tables.addAll(List.of(name.strip().split("\\s*,\\s*"))));
          if (tables.isEmpty()
              || tables.stream()
                  .anyMatch(
                      table ->
                          table.isEmpty()
                              || (table.contains(Route.ALL) && !table.equals(Route.ALL)))) {
            throw sink.invalid(
                "from-table",
                "it must be a table such as customers or public.customers, a list of those, or \"*\"");
          }
        });
    return List.copyOf(tables);
  }

  /** Writes one partition for each span, as a batch to this {@link #destination}. */
  public Counts write(Batch<Fields> batch, JavaRDD<JsonRecord> records, List<Span> spans) {
    Envelope wrapping = envelope;
    Route own = route;
    return new SpanAppend<JsonRecord, Fields>(
            List.copyOf(spans),
            JsonRecord::position,
            record -> open(record, wrapping, own),
            record -> record)
        .run(
            batch,
            wrapping.isDebezium()
                ? records.filter(record -> own.takes(record) && !wrapping.skips(record))
                : records,
            false);
  }

  /** The row that the record stands for, or a {@code BadRecordException}. */
  public Fields open(JsonRecord record) {
    return open(record, envelope, route);
  }

  private static Fields open(JsonRecord record, Envelope envelope, Route route) {
    Fields row = envelope.open(record);
    route.require(record);
    return row;
  }

  /** This sink for a source that can replay; see {@link SparkSink#forReplays}. */
  public Output forReplays() {

    return new Output(destination.forReplays(null, null), statement, table, envelope, route);
  }

  public Sink<Fields> sink() {
    return destination.sink();
  }

  /** The sink in the hands of the driver. */
  public SinkClient<Fields> client() {
    return destination.client();
  }

  /** Whether it stores the rows of change events, and is not told of which tables. */
  public boolean couldMixTables() {
    return envelope.isDebezium()
        && route.tables().isEmpty()
        && (dependsOnOrder() || !(table + statement).isEmpty());
  }

  public String name() {
    return sink().name();
  }

  public boolean isExactlyOnce() {
    return sink().isExactlyOnce();
  }

  public boolean dependsOnOrder() {
    return sink().factory().dependsOnOrder();
  }
}
