package dev.sinkpool.pipeline.internal.source;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.input.Envelope;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.input.JsonRecord;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Counts;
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
  private final InputFormat format;
  private volatile List<Held> partitions;
  private final long mostOffsets;
  private final Map<String, Long> endsOfRun = new HashMap<>();

  KafkaFeed(
      JavaStreamingContext streaming,
      Outputs outputs,
      StateDirectory state,
      KafkaOffsets offsets,
      Progress progress,
      InputFormat format,
      boolean once)
      throws IOException {
    this.spark = streaming.sparkContext();
    this.outputs = outputs;
    this.state = state;
    this.offsets = offsets;
    this.progress = progress;
    this.format = format;
    long rate = spark.getConf().getLong("spark.streaming.kafka.maxRatePerPartition", 0);
    this.mostOffsets =
        rate <= 0
            ? Long.MAX_VALUE
            : Math.max(1, rate * streaming.ssc().graph().batchDuration().milliseconds() / 1000);
    this.partitions = offsets.look(outputs.all());
    for (Held held : partitions) {
      endsOfRun.put(KafkaOffsets.shard(held), once ? held.end() : Long.MAX_VALUE);
    }
  }

  private record Part(Held held, Span span) {}

  @Override
  public boolean deliver() throws IOException {
    List<Part> batch = new ArrayList<>();
    partitions = offsets.look(outputs.all());
    for (Held held : partitions) {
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

  @Override
  public Backlog backlog(Output output) {
    return backlog(partitions, progress, output);
  }

  static Backlog backlog(List<Held> partitions, Progress progress, Output output) {
    Backlog backlog = Backlog.NONE;
    for (Held held : partitions) {
      long position = progress.positionOf(output, KafkaOffsets.shard(held)).orElse(0);
      backlog = backlog.plus(position, position + held.end() - Math.max(position, held.first()));
    }
    return backlog;
  }

  private Counts write(List<Part> batch, Output output) throws IOException {
    List<Part> parts =
        batch.stream()
            .map(part -> new Part(part.held(), progress.missing(output, part.span())))
            .filter(part -> part.span().from() < part.span().until())
            .toList();
    if (parts.isEmpty()) {
      return Counts.NONE;
    }
    List<OffsetRange> ranges =
        parts.stream()
            .map(
                part ->
                    OffsetRange.create(
                        part.held().partition(), part.span().from(), part.span().until()))
            .toList();
    InputFormat given = format;
    boolean skips = format.envelope().tombstones() == Envelope.Tombstones.SKIP;
    JavaRDD<JsonRecord> records =
        offsets
            .cluster()
            .<byte[], byte[]>read(spark, ranges)
            .filter(message -> message.value() != null || !skips)
            .map(message -> recordOf(message, given));
    boolean isOneTopic =
        partitions.stream().map(held -> held.partition().topic()).distinct().count() == 1;
    return progress.deliver(
        output,
        progress.tables(isOneTopic).guard(output, records),
        parts.stream().map(Part::span).toList(),
        Counts.NONE);
  }

  private static JsonRecord recordOf(ConsumerRecord<byte[], byte[]> message, InputFormat format) {
    String topic = message.topic();
    int partition = message.partition();
    boolean deletes =
        message.value() == null && format.envelope().tombstones() == Envelope.Tombstones.DELETE;
    JsonRecord.Place place =
        offset ->
            "topic "
                + topic
                + ", partition "
                + partition
                + ", offset "
                + offset
                + (deletes ? JsonRecord.OF_A_TOMBSTONE : "");
    byte[] text = requireNonNullElse(deletes ? message.key() : message.value(), new byte[0]);
    JsonRecord record =
        text.length > format.maxRecordSize()
            ? JsonRecord.tooLong(
                text,
                text.length,
                format.maxRecordSize(),
                place,
                message.offset(),
                message.offset())
            : JsonRecord.of(text, format.encoding(), place, message.offset(), message.offset());
    if (deletes) {
      return record.asKey();
    }
    if (format.envelope().takesKeysOfMessages()) {
      record = record.under(requireNonNullElse(message.key(), new byte[0]), format.encoding());
    }
    return text.length == 0
        ? record.flawed(
            "the message has no value; for tombstones, source.tombstones can be skip or delete",
            message.offset())
        : record;
  }

  @Override
  public void close() throws IOException {
    state.close();
  }
}
