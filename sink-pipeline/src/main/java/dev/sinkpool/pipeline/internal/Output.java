package dev.sinkpool.pipeline.internal;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.TableConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.input.Envelope;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.internal.PooledSink;
import dev.sinkpool.spark.DeadLetters;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.ConfiguredSink;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * One sink of the pipeline, and the way it is written.
 *
 * @param statement the user's own SQL, or empty. A ledger tells tables apart, but not statements.
 */
public record Output(
    Sink<Fields> sink, Delivery<Fields> delivery, String statement, Envelope envelope) {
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
    List<Output> outputs = new ArrayList<>();
    for (String name : sinks.keys()) {
      // The source is JSON already, so a string in it means a string. Debezium, though, spells a
      // JSON column as one.
      ConfigBlock block =
          sinks.block(name).suggest("parse-json-strings", String.valueOf(envelope.isDebezium()));
      if (envelope.deletes()) {
        block.suggest("mode", "upsert");
      }
      ConfiguredSink read =
          ConfiguredSink.read(name, block, types, settings.deadLetters().map(DeadLetters::in));
      outputs.add(
          new Output(
              read.sink(),
              read.delivery(),
              block.keys().contains("sql") ? block.text("sql") : "",
              envelope));
      if (PooledSink.of(read.sink()).factory() instanceof TableConnectionFactory<?> table
          && table.needsSchema()) {
        throw sinks.invalid(
            name,
            "create-table and unknown-fields = add-column need a schema, which JSON lacks; create the table yourself");
      }
    }
    return outputs;
  }

  /** Writes one partition for each span. */
  public Totals write(JavaRDD<JsonRecord> records, List<Span> spans) {
    return delivery.writeSpans(
        envelope.withoutEmpty(records), spans, JsonRecord::position, envelope::open);
  }

  public String name() {
    return sink.name();
  }

  public boolean isExactlyOnce() {
    return sink.settings().guarantee() == Guarantee.EXACTLY_ONCE;
  }

  public boolean dependsOnOrder() {
    return PooledSink.of(sink).factory().dependsOnOrder();
  }
}
