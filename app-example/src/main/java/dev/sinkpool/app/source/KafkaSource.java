package dev.sinkpool.app.source;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.internal.Text;
import dev.sinkpool.app.config.AppSettings;
import dev.sinkpool.app.input.Encoding;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.app.sinks.Output;
import dev.sinkpool.app.state.StateDirectory;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.KafkaSinks;
import dev.sinkpool.spark.Totals;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.kafka010.ConsumerStrategies;
import org.apache.spark.streaming.kafka010.KafkaUtils;
import org.apache.spark.streaming.kafka010.LocationStrategies;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** JSON values from Kafka topics, on Spark's direct stream. No offset is stored in Kafka. */
final class KafkaSource implements Source {
  private static final Logger log = LoggerFactory.getLogger(KafkaSource.class);

  private final String servers;
  private final String name;
  private final List<String> topics = new ArrayList<>();
  private final Map<String, Object> consumer = new HashMap<>();
  private final Path stateDirectory;
  private final int maxRecordSize;
  private boolean allowDataLoss;

  /** The offsets that a partition holds. */
  private record Held(TopicPartition partition, long first, long end) {
    String shard() {
      return partition.topic() + "-" + partition.partition();
    }
  }

  KafkaSource(ConfigBlock block, AppSettings settings) {
    StringJoiner addresses = new StringJoiner(",");
    block
        .require("bootstrap-servers", "topics")
        .texts("bootstrap-servers", texts -> texts.forEach(addresses::add));
    servers = addresses.toString();
    block.texts(
        "topics",
        texts ->
            texts.stream()
                .flatMap(text -> Stream.of(text.strip().split("\\s*,\\s*")))
                .forEach(topics::add));
    if (topics.isEmpty()) {
      throw block.invalid("topics", "it must name a topic");
    }
    name = block.has("name") ? block.text("name") : "kafka";
    stateDirectory = settings.stateDirectory();
    maxRecordSize = SourceLimits.size(block, "max-record-size");
    block.flag("allow-data-loss", value -> allowDataLoss = value);
    // With a group of its own, a restart does not wait for a killed member to time out.
    consumer.put("group.id", "sinkpool-" + UUID.randomUUID());
    block.properties("properties", consumer::put);
    consumer.putAll(
        Map.of(
            "bootstrap.servers",
            servers,
            "enable.auto.commit",
            "false",
            "auto.offset.reset",
            "earliest",
            "allow.auto.create.topics",
            "false",
            "key.deserializer",
            ByteArrayDeserializer.class.getName(),
            "value.deserializer",
            ByteArrayDeserializer.class.getName()));
  }

  @Override
  public boolean canReplay() {
    return true;
  }

  @Override
  public String check() throws IOException {
    return held().size() + " partitions of " + topics + " at " + servers;
  }

  private List<Held> held() throws IOException {
    Duration limit = Duration.ofSeconds(20);
    try (var client = new KafkaConsumer<byte[], byte[]>(consumer)) {
      List<TopicPartition> partitions = new ArrayList<>();
      for (String topic : topics) {
        var found = client.partitionsFor(topic, limit);
        if (found.isEmpty()) {
          throw new IOException("Kafka at " + servers + " has no topic " + topic);
        }
        found.forEach(info -> partitions.add(new TopicPartition(topic, info.partition())));
      }
      Map<TopicPartition, Long> first = client.beginningOffsets(partitions, limit);
      return client.endOffsets(partitions, limit).entrySet().stream()
          .map(
              end ->
                  new Held(end.getKey(), requireNonNull(first.get(end.getKey())), end.getValue()))
          .toList();
    } catch (KafkaException e) {
      throw new IOException(
          "cannot read from Kafka at "
              + servers
              + ": "
              + Text.reason(requireNonNullElse(e.getCause(), e)),
          e);
    }
  }

  @Override
  public Feed<ConsumerRecord<byte[], byte[]>> open(
      JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException {
    return StateDirectory.open(stateDirectory, state -> feed(spark, outputs, state));
  }

  private Feed<ConsumerRecord<byte[], byte[]>> feed(
      JavaStreamingContext spark, Outputs outputs, StateDirectory state) throws IOException {
    Progress progress = new Progress(state, name, outputs.all(), true);
    List<Held> atStart = held();
    Map<TopicPartition, Long> start = new HashMap<>();
    for (Held held : atStart) {
      for (Output output : outputs.all()) {
        requireHeld(held, output, progress.positionOf(output, held.shard()).orElse(held.first()));
      }
      start.put(
          held.partition(), Math.max(held.first(), progress.lowest(held.shard(), held.first())));
    }
    return new Feed<>() {
      @Override
      public JavaDStream<ConsumerRecord<byte[], byte[]>> stream() {
        return KafkaUtils.createDirectStream(
            spark,
            LocationStrategies.PreferConsistent(),
            ConsumerStrategies.<byte[], byte[]>Subscribe(topics, consumer, start));
      }

      @Override
      public boolean deliver(JavaRDD<ConsumerRecord<byte[], byte[]>> batch) throws IOException {
        List<Span> spans = KafkaSinks.spans(batch, name);
        if (spans.stream().anyMatch(span -> span.from() < span.until())) {
          outputs.writeBatch(
              output ->
                  write(
                      batch,
                      spans.stream().map(span -> progress.missing(output, span)).toList(),
                      output,
                      progress));
        }
        return atStart.stream()
            .allMatch(
                held -> Math.max(held.first(), progress.lowest(held.shard(), 0)) >= held.end());
      }

      @Override
      public void close() throws IOException {
        state.close();
      }
    };
  }

  private void requireHeld(Held held, Output output, long position) throws IOException {
    String stand =
        "sink " + output.name() + " stands at offset " + position + " of " + held.shard();
    if (position > held.end()) {
      throw new IOException(
          stand
              + ", which ends at "
              + held.end()
              + "; if the topic was made anew, give the source another name");
    }
    if (position < held.first()) {
      String loss = stand + ", but Kafka has deleted everything before " + held.first();
      if (!allowDataLoss) {
        throw new IOException(loss + "; set source.allow-data-loss = true to go on from there");
      }
      log.warn("{}", loss);
    }
  }

  private Totals write(
      JavaRDD<ConsumerRecord<byte[], byte[]>> batch,
      List<Span> missing,
      Output output,
      Progress progress)
      throws IOException {
    int limit = maxRecordSize;
    JavaRDD<JsonRecord> records =
        batch.mapPartitionsWithIndex(
            (index, messages) -> {
              long from = missing.get(index).from();
              return StreamSupport.stream(
                      Spliterators.spliteratorUnknownSize(messages, Spliterator.ORDERED), false)
                  .filter(message -> message.offset() >= from)
                  .map(message -> recordOf(message, limit))
                  .iterator();
            },
            false);
    return progress.deliver(output, records, missing);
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
}
