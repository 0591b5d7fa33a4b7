package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.Span;
import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.spark.KafkaSinks;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.spark.SparkConf;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.kafka010.ConsumerStrategies;
import org.apache.spark.streaming.kafka010.KafkaUtils;
import org.apache.spark.streaming.kafka010.LocationStrategies;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
@Tag("slow")
class KafkaSinksTest {
  @AutoClose static KafkaBroker kafka;

  @BeforeAll
  static void start() throws IOException {
    kafka = new KafkaBroker();
  }

  @Test
  void onlyCommittedTransactionsAreDeliveredAndTheirMarkersAreNoObstacle() throws Exception {
    kafka.createTopic("transacted", 1);
    kafka.transact(
        "transacted", IntStream.range(100, 110).mapToObj(String::valueOf).toList(), false);
    kafka.transact("transacted", IntStream.range(10, 20).mapToObj(String::valueOf).toList(), true);

    try (var memory = new MemorySink<Integer>()) {
      streamUntil("transacted", Sink.of("library", memory), memory, 10);
      assertThat(memory.records())
          .containsExactlyElementsOf(IntStream.range(10, 20).boxed().toList());
    }
  }

  @Test
  void aLibraryUserResumesBeforeAGapInTheLedger() throws Exception {
    kafka.createTopic("gap", 1);
    kafka.send("gap", IntStream.range(10, 40).mapToObj(String::valueOf).toList());
    try (var memory = new MemorySink<Integer>()) {
      Sink<Integer> sink =
          Sink.of(
              "numbers", memory, SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
      try (var lease = SinkClient.of(sink).lease("", LeaseOptions.of(sink))) {
        lease.fence(new Span("kafka", "gap-0", 10, 30));
        lease.commit(); // as a second batch does, when it overtakes a first that fails
      }

      streamUntil("gap", sink, memory, 10);

      assertThat(memory.records())
          .containsExactlyElementsOf(IntStream.range(10, 20).boxed().toList());
      assertThat(KafkaSinks.resume("kafka", sink)).containsValue(30L);

      kafka.deleteTopic("gap");
      kafka.createTopic("gap", 1);
      kafka.send("gap", Collections.nCopies(50, "7"));
      assertThatThrownBy(() -> streamUntil("gap", sink, memory, 60))
          .hasMessageContaining("it was made anew");
    }
  }

  @Test
  void aLibraryUserResumesFromTheLedgerWithoutACheckpoint() throws Exception {
    kafka.createTopic("with-dashes", 5);
    try (var memory = new MemorySink<Integer>();
        var letters = new MemorySink<DeadLetter>()) {
      Sink<Integer> sink =
          Sink.of(
                  "numbers",
                  memory,
                  SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build())
              .withDeadLetters(Sink.of("letters", letters));
      for (int round = 1; round <= 2; round++) {
        kafka.send(
            "with-dashes",
            IntStream.range(round * 7 - 7, round * 7).mapToObj(String::valueOf).toList());
        streamUntil("with-dashes", sink, memory, round * 7 - 1);
      }

      assertThat(memory.records()).hasSize(13).doesNotHaveDuplicates();
      assertThat(letters.records())
          .containsExactly(new DeadLetter("numbers", "no threes", "with-dashes-3, offset 0", "3"));
      assertThat(KafkaSinks.resume("kafka", sink))
          .hasSize(5)
          .containsEntry(new TopicPartition("with-dashes", 1), 4L)
          .containsEntry(new TopicPartition("with-dashes", 4), 2L);
    }
  }

  private static Map<String, Object> consumer() {
    String strings = StringDeserializer.class.getName();
    return Map.of(
        "bootstrap.servers",
        kafka.bootstrapServers(),
        "group.id",
        "library",
        "auto.offset.reset",
        "earliest",
        "enable.auto.commit",
        "false",
        "key.deserializer",
        strings,
        "value.deserializer",
        strings);
  }

  private static void streamUntil(
      String topic, Sink<Integer> sink, MemorySink<Integer> memory, int count) {
    boolean once = sink.settings().guarantee() == Guarantee.EXACTLY_ONCE;
    try (var spark =
        new JavaStreamingContext(
            new SparkConf()
                .setMaster("local[2]")
                .setAppName("test")
                .set("spark.ui.enabled", "false"),
            Durations.milliseconds(200))) {
      JavaDStream<ConsumerRecord<String, String>> stream =
          KafkaUtils.createDirectStream(
              spark,
              LocationStrategies.PreferConsistent(),
              ConsumerStrategies.Subscribe(
                  List.of(topic), consumer(), once ? KafkaSinks.resume("kafka", sink) : Map.of()));
      KafkaSinks.write(
          stream,
          "kafka",
          message -> {
            if (message.value().equals("3")) {
              throw new BadRecordException("no threes");
            }
            return Integer.valueOf(message.value().replaceAll("\\D", ""));
          },
          sink);
      spark.start();
      await()
          .atMost(Duration.ofSeconds(30))
          .until(() -> memory.records().size() >= count || spark.awaitTerminationOrTimeout(1));
    }
  }
}
