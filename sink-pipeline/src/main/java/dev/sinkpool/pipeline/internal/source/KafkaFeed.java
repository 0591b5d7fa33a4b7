package dev.sinkpool.pipeline.internal.source;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.Encoding;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.kafka.KafkaCluster.Held;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.kafka010.OffsetRange;

/** The open Kafka source. The driver plans ranges of offsets, and the executors read them. */
final class KafkaFeed implements Source.Feed {
  private final JavaSparkContext spark;
  private final Outputs outputs;
  private final StateDirectory state;
  private final KafkaOffsets offsets;
  private final Progress progress;
  private final int maxRecordSize;
  private final long mostOffsets;
  private final Map<String, Long> endsOfRun = new HashMap<>();

  KafkaFeed(
      JavaStreamingContext streaming,
      Outputs outputs,
      StateDirectory state,
      KafkaOffsets offsets,
      Progress progress,
      int maxRecordSize,
      boolean once)
      throws IOException {
    this.spark = streaming.sparkContext();
    this.outputs = outputs;
    this.state = state;
    this.offsets = offsets;
    this.progress = progress;
    this.maxRecordSize = maxRecordSize;
    long rate = spark.getConf().getLong("spark.streaming.kafka.maxRatePerPartition", 0);
    this.mostOffsets =
        rate <= 0
            ? Long.MAX_VALUE
            : Math.max(1, rate * streaming.ssc().graph().batchDuration().milliseconds() / 1000);
    for (Held held : offsets.look(outputs.all())) {
      endsOfRun.put(KafkaOffsets.shard(held), once ? held.end() : Long.MAX_VALUE);
    }
  }

  private record Part(Held held, Span span) {}

  @Override
  public boolean deliver() throws IOException {
    List<Part> batch = new ArrayList<>();
    for (Held held : offsets.look(outputs.all())) {
      String shard = KafkaOffsets.shard(held);
      long from = Math.max(held.first(), progress.lowest(shard, held.first()));
      long waiting = Math.min(held.end(), endsOfRun.getOrDefault(shard, Long.MAX_VALUE)) - from;
      if (waiting > 0) {
        batch.add(
            new Part(
                held,
                new Span(progress.source(), shard, from, from + Math.min(waiting, mostOffsets))));
      }
    }
    if (!batch.isEmpty()) {
      outputs.writeBatch(output -> write(batch, output));
    }
    return batch.isEmpty();
  }

  private Totals write(List<Part> batch, Output output) throws IOException {
    List<Part> parts =
        batch.stream()
            .map(part -> new Part(part.held(), progress.missing(output, part.span())))
            .filter(part -> part.span().from() < part.span().until())
            .toList();
    if (parts.isEmpty()) {
      return new Totals(0, 0);
    }
    List<OffsetRange> ranges =
        parts.stream()
            .map(
                part ->
                    OffsetRange.create(
                        part.held().partition(), part.span().from(), part.span().until()))
            .toList();
    int limit = maxRecordSize;
    JavaRDD<JsonRecord> records =
        offsets
            .cluster()
            .<byte[], byte[]>read(spark, ranges)
            .map(message -> recordOf(message, limit));
    return progress.deliver(output, records, parts.stream().map(Part::span).toList());
  }

  private static JsonRecord recordOf(ConsumerRecord<byte[], byte[]> message, int limit) {
    String topic = message.topic();
    int partition = message.partition();
    JsonRecord.Place place =
        offset -> "topic " + topic + ", partition " + partition + ", offset " + offset;
    byte[] value = requireNonNullElse(message.value(), new byte[0]);
    JsonRecord record =
        value.length > limit
            ? JsonRecord.tooLong(
                value, value.length, limit, place, message.offset(), message.offset())
            : JsonRecord.of(value, Encoding.UTF_8, place, message.offset(), message.offset());
    return value.length == 0 ? record.flawed("the message has no value", message.offset()) : record;
  }

  @Override
  public void close() throws IOException {
    state.close();
  }
}
