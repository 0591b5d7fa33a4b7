package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.exactlyOnce;
import static dev.sinkpool.spark.LocalSpark.failing;
import static dev.sinkpool.spark.LocalSpark.numbers;
import static dev.sinkpool.spark.LocalSpark.quickRetries;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.Span;
import dev.sinkpool.testkit.MemorySink;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class RddWriteTest {
  @AutoClose static JavaSparkContext spark;
  @AutoClose final MemorySink<Integer> memory = new MemorySink<>();
  @AutoClose final MemorySink<DeadLetter> letters = new MemorySink<>();

  @BeforeAll
  static void start() {
    spark = LocalSpark.start();
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  @Test
  void opensNothingForEmptyPartitions() {
    assertThat(
            Sinks.write(spark.parallelize(List.<Integer>of(), 20).rdd(), Sink.of("empty", memory)))
        .isEqualTo(new Totals(0, 0));
    assertThat(memory.connectionsOpened()).isZero();
  }

  @Test
  void retriesOnlyThePartitionsThatFailedEvenOnALocalMaster() {
    memory.beforeCommit(failing(7));

    Totals totals =
        Sinks.write(
            spark.parallelize(numbers(1_000), 10),
            Sink.of("retried", memory, quickRetries().build()));

    assertThat(totals).isEqualTo(new Totals(1_000, 0));
    assertThat(memory.records()).containsExactlyInAnyOrderElementsOf(numbers(1_000));
  }

  @Test
  void givesUpInTheEndAndSaysSo() {
    memory.stop();
    Sink<Integer> sink =
        Sink.of("away", memory, quickRetries().giveUpAfter(Duration.ofMillis(200)).build());

    assertThatThrownBy(() -> Sinks.write(spark.parallelize(numbers(10), 2), sink))
        .isInstanceOf(TransientException.class)
        .hasMessageStartingWith("sink away: ")
        .hasMessageContaining("gave up after 200ms");
  }

  @Test
  void doesNotRetryAFatalFailure() {
    memory.beforeCommit(
        () -> {
          throw new FatalException("no such table");
        });

    assertThatThrownBy(
            () -> Sinks.write(spark.parallelize(numbers(10), 1), Sink.of("fatal", memory)))
        .isInstanceOf(FatalException.class)
        .hasMessage("sink fatal: no such table");
    assertThat(memory.connectionsOpened()).isOne();
  }

  @Test
  void judgesTheShareOfRejectsByTheWholeBatch() {
    memory.refuse(n -> n % 2 == 0);
    Sink<Integer> sink = Sink.of("broken", memory).withDeadLetters(Sink.of("letters", letters));

    assertThat(Sinks.write(spark.parallelize(numbers(6), 2), sink)).isEqualTo(new Totals(3, 3));
    assertThatThrownBy(() -> Sinks.write(spark.parallelize(numbers(400), 20), sink))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("200 of 400 records were rejected");
  }

  @Test
  void spansArriveOnceWhenRepliesAreLostAndBatchesAreCutDifferently() {
    Delivery<Integer> delivery = Delivery.to(Sink.of("spans", memory, exactlyOnce()));
    memory.afterCommit(failing(2));

    delivery.writeSpans(
        spark.parallelize(numbers(60), 2), List.of(span(0, 30), span(30, 60)), n -> n, n -> n);
    Totals second =
        delivery.writeSpans(
            spark.parallelize(numbers(100), 2),
            List.of(span(0, 50), span(50, 100)),
            n -> n,
            n -> n);

    assertThat(second.written()).isEqualTo(40);
    assertThat(memory.records()).containsExactlyInAnyOrderElementsOf(numbers(100));
  }

  @Test
  void aSpanWithoutRecordsOrWithBadOnesLeavesNoGapInTheLedger() {
    Sink<Integer> sink =
        Sink.of("gaps", memory, exactlyOnce()).withDeadLetters(Sink.of("letters", letters));

    Delivery.to(sink)
        .writeSpans(
            spark.parallelize(List.of(7), 2),
            List.of(span(0, 5), span(5, 9)),
            n -> n,
            n -> {
              throw new BadRecordException("unreadable");
            });

    assertThat(sink.committed("stream")).containsExactly(span(0, 9));
    assertThat(letters.records())
        .containsExactly(new DeadLetter("gaps", "unreadable", "shard, offset 7", "7"));
  }

  @Test
  void aBatchArrivesOnceWhateverItsPartitioningOnReplay() {
    Delivery<Integer> delivery = Delivery.to(Sink.of("whole", memory, exactlyOnce()));
    memory.afterCommit(failing(1));

    delivery.writeBatch(spark.parallelize(numbers(100), 4), "stream", 0);
    delivery.writeBatch(spark.parallelize(numbers(100), 4).repartition(7), "stream", 0);
    delivery.fromDriver().writeBatch(spark.parallelize(numbers(100), 3), "stream", 0);
    delivery.writeBatch(spark.parallelize(List.of(100)), "stream", 1);

    assertThat(memory.records()).containsExactlyInAnyOrderElementsOf(numbers(101));
  }

  @Test
  void refusesExactlyOnceForRecordsWithoutIdentity() {
    assertThatThrownBy(
            () ->
                Sinks.write(
                    spark.parallelize(numbers(1)), Sink.of("nameless", memory, exactlyOnce())))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("no identity");
  }

  @Test
  void aKilledTaskRollsBackAndFreesItsConnection() {
    JavaRDD<Integer> endless =
        spark
            .parallelize(List.of(0), 1)
            .flatMap(
                n ->
                    Stream.generate(
                            () -> {
                              LockSupport.parkNanos(100_000);
                              return 1;
                            })
                        .iterator());
    var writing = CompletableFuture.runAsync(() -> Sinks.write(endless, Sink.of("killed", memory)));
    await().until(() -> memory.connectionsOpen() == 1);

    spark.cancelAllJobs();

    await().until(() -> memory.connectionsOpen() == 0 && writing.isCompletedExceptionally());
    assertThat(memory.records()).isEmpty();
  }

  @Test
  void aLeaseByHandCommitsOrRollsBack() {
    Sink<Integer> sink = Sink.of("by hand", memory);

    spark
        .parallelize(numbers(4), 2)
        .foreachPartition(
            records -> {
              try (Lease<Integer> lease = sink.borrow()) {
                records.forEachRemaining(lease::send);
                if (TaskContext.getPartitionId() == 0) {
                  lease.commit();
                } else {
                  lease.rollback();
                }
              }
            });

    assertThat(memory.records()).containsExactly(0, 1);
  }

  private static Span span(long from, long until) {
    return new Span("stream", "shard", from, until);
  }
}
