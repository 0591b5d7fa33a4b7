package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.exactlyOnce;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.io.ObjectOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.VoidFunction;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.util.ManualClock;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(90)
@Tag("slow")
class CheckpointedStreamTest {
  @TempDir Path checkpoint;
  @AutoClose final MemorySink<Long> first = new MemorySink<>();
  @AutoClose final MemorySink<Long> second = new MemorySink<>();
  private JavaStreamingContext streaming;

  @AfterEach
  void stop() {
    streaming.stop();
    Pools.closeAll();
  }

  private JavaStreamingContext newContext() {
    streaming = new JavaStreamingContext(LocalSpark.conf(), Durations.milliseconds(250));
    return streaming;
  }

  private void startOrRecover(Consumer<JavaDStream<Long>> outputs) {
    streaming =
        JavaStreamingContext.getOrCreate(
            checkpoint.toString(),
            () -> {
              newContext().checkpoint(checkpoint.toString());
              outputs.accept(TickStream.of(streaming));
              return streaming;
            });
    streaming.start();
  }

  /** The first output fails one batch, the second takes it, and the application lingers. */
  private long failOneBatchAndRestart(BiConsumer<JavaDStream<Long>, Sink<Long>> write) {
    AtomicLong failed = new AtomicLong();
    first.refuse(
        time ->
            first.records().size() >= 2 && (failed.compareAndSet(0, time) || failed.get() == time));
    Consumer<JavaDStream<Long>> outputs =
        stream -> {
          write.accept(stream, Sink.of("first", first));
          write.accept(stream, Sink.of("second", second));
        };
    startOrRecover(outputs);
    assertThatThrownBy(streaming::awaitTermination)
        .hasStackTraceContaining("sink first: bad record");
    await()
        .pollDelay(Duration.ofMillis(2_500))
        .until(() -> second.records().contains(failed.get()));
    streaming.stop();

    first.refuse(time -> false);
    long restart = System.currentTimeMillis();
    startOrRecover(outputs);
    await()
        .atMost(Duration.ofSeconds(40))
        .until(() -> first.records().stream().anyMatch(time -> time > restart));
    return failed.get();
  }

  @Test
  void plainForeachRddLosesTheBatchOfAFailedOutput() {
    long failed =
        failOneBatchAndRestart(
            (stream, sink) -> stream.foreachRDD(batch -> sink.write(batch.collect())));

    assertThat(first.records()).doesNotContain(failed);
  }

  @Test
  void sinkpoolDeliversThatBatchAfterTheRestart() {
    long failed = failOneBatchAndRestart(Sinks::write);

    assertThat(first.records()).contains(failed, failed + 250, failed + 500);
  }

  @Test
  void aBatchThatRunsAgainAfterRecoveryArrivesOnce() {
    first.afterCommit(
        () -> {
          if (first.records().size() == 3) {
            first.afterCommit(() -> {});
            throw new FatalException("dying just after the commit");
          }
        });
    Consumer<JavaDStream<Long>> outputs =
        stream ->
            Sinks.write(stream.repartition(2).dstream(), Sink.of("once", first, exactlyOnce()));
    startOrRecover(outputs);
    assertThatThrownBy(streaming::awaitTermination)
        .isInstanceOf(FatalException.class)
        .hasMessage("sink once: dying just after the commit");
    streaming.stop();

    startOrRecover(outputs);
    await().atMost(Duration.ofSeconds(40)).until(() -> first.records().size() >= 6);

    List<Long> times = first.records();
    assertThat(times)
        .isEqualTo(
            LongStream.range(0, times.size()).mapToObj(i -> times.get(0) + 250 * i).toList());
  }

  @Test
  void aStreamThatDiesWhileItLagsResumesFromItsCheckpoint() {
    // Spark files the checkpoint of a finished batch under the latest time that it has planned.
    first.afterCommit(
        () -> {
          await()
              .until(
                  () ->
                      Files.exists(
                          checkpoint.resolve(
                              first.records().size() == 1
                                  ? "checkpoint-750"
                                  : "checkpoint-750.bk")));
          if (first.records().size() == 2) {
            first.afterCommit(() -> {});
            throw new FatalException("dying just after the commit");
          }
        });
    streaming =
        new JavaStreamingContext(
            LocalSpark.conf()
                .set("spark.streaming.clock", ManualClock.class.getName())
                .set("spark.streaming.manualClock.jump", "500"),
            Durations.milliseconds(250));
    streaming.checkpoint(checkpoint.toString());
    Sinks.write(TickStream.of(streaming), Sink.of("once", first, exactlyOnce()));
    streaming.start();
    ((ManualClock) streaming.ssc().scheduler().clock()).setTime(750);
    assertThatThrownBy(streaming::awaitTermination).hasMessageContaining("dying");
    streaming.stop();

    startOrRecover(stream -> {});
    await().atMost(Duration.ofSeconds(20)).until(() -> first.records().size() == 3);
    assertThat(first.records()).containsExactly(250L, 500L, 750L);
  }

  @Test
  void aCheckpointFromAnOlderCopyStopsTheStreamAtEveryRestart(@TempDir Path copy)
      throws IOException {
    Consumer<JavaDStream<Long>> outputs =
        stream -> Sinks.write(stream, Sink.of("once", first, exactlyOnce()));
    for (int run = 0; run < 2; run++) {
      long start = System.currentTimeMillis();
      startOrRecover(outputs);
      await()
          .atMost(Duration.ofSeconds(40))
          .until(() -> first.records().stream().anyMatch(time -> time > start));
      streaming.stop();
      if (run == 0) {
        FileUtils.copyDirectory(checkpoint.toFile(), copy.toFile());
      }
    }
    FileUtils.cleanDirectory(checkpoint.toFile());
    FileUtils.copyDirectory(copy.toFile(), checkpoint.toFile());

    for (int restart = 0; restart < 2; restart++) {
      startOrRecover(outputs);
      assertThatThrownBy(() -> streaming.awaitTerminationOrTimeout(10_000))
          .hasMessageContaining("the ledger is ahead");
      streaming.stop();
    }
  }

  @Test
  void sparkStartsABatchBeforeItsCheckpointSoAnExactlyOnceSinkWaits() {
    Set<Boolean> checkpointedAtStart = ConcurrentHashMap.newKeySet();
    Set<Boolean> checkpointedAtWrite = ConcurrentHashMap.newKeySet();
    Predicate<Long> isCheckpointed =
        time ->
            Stream.of(checkpoint.toFile().list())
                .filter(name -> name.matches("checkpoint-\\d+"))
                .anyMatch(name -> Long.parseLong(name.replace("checkpoint-", "")) >= time);
    second.refuse(
        time -> {
          checkpointedAtStart.add(isCheckpointed.test(time));
          return false;
        });
    first.refuse(
        time -> {
          checkpointedAtWrite.add(isCheckpointed.test(time));
          return false;
        });

    startOrRecover(
        stream -> {
          Sinks.write(stream, Sink.of("plain", second));
          Sinks.write(stream, Sink.of("once", first, exactlyOnce()));
          stream.foreachRDD(new SlowToCheckpoint());
        });
    await().atMost(Duration.ofSeconds(40)).until(() -> first.records().size() >= 3);

    assertThat(checkpointedAtStart).contains(false);
    assertThat(checkpointedAtWrite).containsOnly(true);
  }

  private static final class SlowToCheckpoint implements VoidFunction<JavaRDD<Long>> {
    @Override
    public void call(JavaRDD<Long> batch) {}

    private void writeObject(ObjectOutputStream out) throws IOException {
      LockSupport.parkNanos(Duration.ofMillis(500).toNanos());
      out.defaultWriteObject();
    }
  }

  @Test
  void refusesExactlyOnceWhereItCannotHold() {
    Sink<Object> sink = Sink.of("once", new MemorySink<>(), exactlyOnce());
    JavaDStream<Long> ticks = TickStream.of(newContext());

    assertThatIllegalArgumentException()
        .isThrownBy(() -> Sinks.write(ticks, sink))
        .withMessageContaining("has no checkpoint");
    assertThatIllegalArgumentException()
        .isThrownBy(
            () -> Sinks.write(streaming.socketTextStream("127.0.0.1", 1).map(String::strip), sink))
        .withMessageContaining("cannot replay");
  }

  @Test
  void namesWhatDoesNotSerializeAtSetUp() {
    newContext().checkpoint(checkpoint.toString());
    Thread live = Thread.currentThread();

    assertThatIllegalArgumentException()
        .isThrownBy(
            () ->
                Sinks.foreachBatch(
                    TickStream.of(streaming), batch -> batch.setName(live.getName())))
        .withMessageContaining(
            "java.lang.Thread is not serializable, and is captured by a lambda in "
                + getClass().getName());
  }
}
