package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.spark.SparkException;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The facts about Spark that docs/patterns.md teaches, and that the bindings rely on. */
class SparkPatternsTest {
  private static final List<String> EVENTS = new CopyOnWriteArrayList<>();
  @AutoClose static JavaSparkContext spark;

  @BeforeAll
  static void start() {
    spark = LocalSpark.start();
  }

  @BeforeEach
  void forget() {
    EVENTS.clear();
  }

  @Test
  void everyPartitionGetsItsOwnCopyOfAClosuresVariables() {
    int[] counter = {0};

    assertThat(spark.parallelize(numbers(6), 2).map(n -> ++counter[0]).collect())
        .containsExactly(1, 2, 3, 1, 2, 3);
    assertThat(counter[0]).isZero();
  }

  @Test
  void mapRunsForEachRecordAndMapPartitionsForEachPartition() {
    spark
        .parallelize(numbers(6), 2)
        .map(n -> EVENTS.add("map"))
        .mapPartitions(
            records -> {
              EVENTS.add("mapPartitions");
              return records;
            })
        .count();

    assertThat(EVENTS).filteredOn("map"::equals).hasSize(6);
    assertThat(EVENTS).filteredOn("mapPartitions"::equals).hasSize(2);
  }

  @Test
  void nothingRunsWithoutAnAction() {
    JavaRDD<Boolean> mapped = spark.parallelize(numbers(2), 1).map(n -> EVENTS.add("ran"));
    assertThat(EVENTS).isEmpty();

    mapped.count();
    assertThat(EVENTS).hasSize(2);
  }

  @Test
  void aStreamWithoutAnOutputIsRefusedAtStart() {
    var streaming = new JavaStreamingContext(spark, Durations.milliseconds(50));
    streaming.queueStream(new ArrayDeque<JavaRDD<Integer>>()).map(n -> n + 1);

    assertThatThrownBy(streaming::start).hasMessageContaining("No output operations registered");
  }

  @Test
  void outputsRunOneAtATimeInTheOrderDefined() {
    var streaming = new JavaStreamingContext(spark, Durations.milliseconds(50));
    JavaDStream<Integer> stream = streaming.queueStream(new ArrayDeque<JavaRDD<Integer>>());
    for (String name : List.of("first", "second")) {
      stream.foreachRDD(
          batch -> {
            EVENTS.add(name + " starts");
            batch.count();
            EVENTS.add(name + " ends");
          });
    }

    streaming.start();
    await().until(() -> EVENTS.size() >= 5);
    streaming.stop(false);

    assertThat(EVENTS)
        .startsWith("first starts", "first ends", "second starts", "second ends", "first starts");
  }

  @Test
  void aLookUpKeepsItsLeaseUntilTheTaskEndsAndLeaksNone() {
    try (var memory = new MemorySink<String>()) {
      Sink<String> sink =
          Sink.of(
              "look-ups",
              memory,
              SinkSettings.builder()
                  .maxSize(1)
                  .borrowTimeout(Duration.ofMillis(100))
                  .giveUpAfter(Duration.ofSeconds(2))
                  .build());
      JavaRDD<Boolean> held =
          Lookups.map(
              spark.parallelize(numbers(10), 1),
              sink,
              Connection.class,
              (connection, n) -> catchThrowable(sink::borrow) instanceof TransientException);

      assertThat(held.take(1)).containsExactly(true);
      assertThat(held.take(2)).containsExactly(true, true);
      assertThat(
              Lookups.map(
                      spark.parallelize(numbers(3), 3), sink, Object.class, (connection, n) -> n)
                  .coalesce(1)
                  .count())
          .isEqualTo(3);
      assertThat(memory.connectionsOpened()).isOne();

      assertThatThrownBy(
              Lookups.map(
                      spark.parallelize(numbers(1), 1),
                      sink,
                      Object.class,
                      (connection, n) -> 1 / n)
                  ::collect)
          .isInstanceOf(SparkException.class);
      assertThat(memory.connectionsOpen()).isZero();
    }
  }
}
