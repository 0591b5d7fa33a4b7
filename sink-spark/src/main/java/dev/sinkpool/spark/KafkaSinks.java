// needs: kafka
package dev.sinkpool.spark;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.SerialForm;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.dstream.Checkpoints;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.kafka.KafkaCluster;
import dev.sinkpool.spark.internal.kafka.KafkaOrigins;
import dev.sinkpool.spark.internal.write.SpanAppend;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.kafka010.HasOffsetRanges;
import org.apache.spark.streaming.kafka010.KafkaRDD;

/**
 * Writes Kafka's direct stream by its offsets. With an exactly-once sink the offsets are committed
 * with the records, and no checkpoint is needed. It takes {@code spark-streaming-kafka-0-10}, which
 * is an optional dependency.
 */
public final class KafkaSinks {
  private KafkaSinks() {}

  /**
   * Adds an output to a direct stream, as it comes from {@code createDirectStream}. Compacted
   * topics and transactions are read too; aborted ones only if the consumer sets {@code
   * isolation.level} so.
   *
   * @param source names the Kafka cluster in the ledger; it must not change across restarts
   * @param toRecord may throw {@link BadRecordException}
   */
  public static <K, V, T> void write(
      JavaDStream<ConsumerRecord<K, V>> stream,
      String source,
      SerializableFunction<ConsumerRecord<K, V>, T> toRecord,
      Sink<T> sink) {
    SerialForm.digest("the write to " + sink, toRecord);
    sink.validate();
    KafkaOrigins origins = new KafkaOrigins(sink, source);
    JavaDStream<ConsumerRecord<K, V>> planned =
        stream.transform(
            batch -> {
              origins.planned(spans(batch, source));
              return batch;
            });
    StreamOutput.add(
        planned,
        (batch, time) -> {
          List<Span> spans = spans(batch, source);
          JavaRDD<ConsumerRecord<K, V>> records = batch;
          if (batch.rdd() instanceof KafkaRDD<?, ?> direct && !spans.isEmpty()) {
            KafkaCluster cluster = new KafkaCluster(direct.kafkaParams());
            if (sink.isExactlyOnce()) {
              origins.check(spans, cluster);
            }
            records =
                cluster.read(
                    JavaSparkContext.fromSparkContext(batch.context()),
                    List.of(direct.offsetRanges()));
          }
          new SpanAppend<ConsumerRecord<K, V>, T>(
                  spans, ConsumerRecord::offset, toRecord, ConsumerRecord::value)
              .run(new Batch<>(SparkSink.of(sink, false)), records, Checkpoints.wasBegun(time));
        });
  }

  /**
   * The offsets to start from, for {@code ConsumerStrategies.Subscribe}: in each partition, the
   * first that some sink lacks. A partition for which a sink cannot tell that is left out, so set
   * {@code auto.offset.reset} to {@code earliest} and {@code enable.auto.commit} to false.
   *
   * @throws IllegalArgumentException if a sink is not exactly-once, and so keeps no offsets
   */
  public static Map<TopicPartition, Long> resume(String source, Sink<?>... sinks) {
    Map<TopicPartition, Long> start = null;
    for (Sink<?> sink : sinks) {
      Require.that(
          sink.settings().guarantee() == Guarantee.EXACTLY_ONCE,
          sink.toString(),
          "not exactly-once",
          "only an exactly-once sink keeps offsets");
      Map<TopicPartition, Long> own = new HashMap<>();
      SinkClient.of(sink)
          .withLedger(ledger -> KafkaOrigins.nextOffsets(ledger, source))
          .forEach((shard, offset) -> own.put(KafkaOrigins.partitionOf(shard), offset));
      if (start != null) {
        own.keySet().retainAll(start.keySet());
        start.forEach(
            (partition, other) ->
                own.computeIfPresent(partition, (same, offset) -> Math.min(offset, other)));
      }
      start = own;
    }
    return start == null ? Map.of() : start;
  }

  /**
   * The spans of a batch of a direct stream, for {@link Delivery#writeSpans}. Each shard is named
   * {@code TOPIC-PARTITION}; an RDD's own index is not Kafka's partition number.
   */
  public static List<Span> spans(JavaRDD<?> batch, String source) {
    if (!(batch.rdd() instanceof HasOffsetRanges kafka)) {
      throw new FatalException(
          "this stream has no offsets; pass the direct stream itself, before any map or shuffle");
    }
    return Stream.of(kafka.offsetRanges())
        .map(
            range ->
                new Span(
                    source,
                    range.topic() + "-" + range.partition(),
                    range.fromOffset(),
                    range.untilOffset()))
        .toList();
  }
}
