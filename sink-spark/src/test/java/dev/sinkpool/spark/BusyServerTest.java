package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A server without transactions, under Spark's tasks. */
class BusyServerTest {
  private static final List<Integer> STORED = Collections.synchronizedList(new ArrayList<>());
  private static final AtomicInteger REQUESTS = new AtomicInteger();
  private static final AtomicInteger OPEN = new AtomicInteger();

  @AutoClose private static JavaSparkContext spark;

  @BeforeAll
  static void start() {
    spark = LocalSpark.start();
  }

  @BeforeEach
  void forget() {
    STORED.clear();
    REQUESTS.set(0);
  }

  /** It takes the numbers below a limit, except that every eighth request finds it busy. */
  private static Sink<Integer> server(int limit, Duration wait, SinkSettings.Builder settings) {
    ConnectionFactory<Integer> factory = () -> new Numbers(limit, wait);
    return Sink.of("busy", factory, settings.flushRecords(500).build());
  }

  private static final class Numbers extends RequestConnection<Integer, Integer> {
    private final int limit;
    private final Duration wait;

    Numbers(int limit, Duration wait) {
      this.limit = limit;
      this.wait = wait;
      OPEN.incrementAndGet();
    }

    @Override
    protected Integer encode(Integer record) {
      return record;
    }

    @Override
    protected long sizeOf(Integer encoded) {
      return 4;
    }

    @Override
    protected void write(Request<Integer> request) {
      if (REQUESTS.incrementAndGet() % 8 == 0 || request.records().get(0) >= limit) {
        throw new TransientException("busy", null, wait);
      }
      STORED.addAll(request.records());
    }

    @Override
    public void close() {
      OPEN.decrementAndGet();
    }
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  @Test
  void aPartitionGoesOnWhereTheServerWasBusy() {
    Totals totals =
        Sinks.write(
            spark.parallelize(LocalSpark.numbers(5_000), 1),
            server(5_000, Duration.ZERO, LocalSpark.quickRetries()));

    assertThat(totals).isEqualTo(new Totals(5_000, 0));
    assertThat(STORED).isEqualTo(LocalSpark.numbers(5_000));
  }

  @Test
  void aFileInPlaceOfTheDirectoryForLettersDoesNotHaveThePartitionSentAgain(@TempDir Path directory)
      throws IOException {
    Path file = Files.createFile(directory.resolve("rejected"));
    List<Integer> records = new ArrayList<>(LocalSpark.numbers(500));
    records.add(null);
    Sink<Integer> sink =
        server(500, Duration.ZERO, LocalSpark.quickRetries())
            .withDeadLetters(DeadLetters.in(file.toString()));

    assertThatThrownBy(() -> Sinks.write(spark.parallelize(records, 1), sink))
        .hasMessageContaining("is not a directory");
    assertThat(STORED).hasSize(500);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTaskThatHasGivenUpIsNotRunAgain(boolean fromDriver) {
    Delivery<Integer> delivery =
        Delivery.to(
            server(
                1_000,
                Duration.ZERO,
                LocalSpark.quickRetries().giveUpAfter(Duration.ofMillis(200))));

    assertThatThrownBy(
            () ->
                (fromDriver ? delivery.fromDriver() : delivery)
                    .write(spark.parallelize(LocalSpark.numbers(2_000), 1)))
        .isInstanceOf(TransientException.class)
        .hasMessageStartingWith("sink busy: busy; gave up after 200ms");
    assertThat(STORED).isEqualTo(LocalSpark.numbers(1_000));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCancelledTaskStopsWaiting(boolean interrupts) {
    Sink<Integer> sink = server(0, Duration.ofMinutes(4), SinkSettings.builder());
    var writing =
        new FutureTask<>(
            () -> {
              spark.setJobGroup("waiting", "", interrupts);
              return Sinks.write(spark.parallelize(List.of(1), 1), sink);
            });
    new Thread(writing).start();
    await().until(() -> REQUESTS.get() == 1);

    spark.cancelJobGroup("waiting");

    await().until(() -> OPEN.get() == 0);
    assertThatThrownBy(writing::get).hasMessageContaining("cancelled");
    assertThat(REQUESTS).hasValue(1);
  }

  /** It waits under a deadline for an answer that never comes, or takes each record only alone. */
  private static final class Tedious extends RequestConnection<Integer, Integer> {
    private final boolean isSilent;
    private volatile CompletableFuture<Boolean> link = new CompletableFuture<>();

    Tedious(boolean isSilent) {
      this.isSilent = isSilent;
      OPEN.incrementAndGet();
    }

    @Override
    protected Integer encode(Integer record) {
      return record;
    }

    @Override
    protected long sizeOf(Integer encoded) {
      return 4;
    }

    @Override
    protected void write(Request<Integer> request) {
      REQUESTS.incrementAndGet();
      link = new CompletableFuture<>();
      if (!link.completeOnTimeout(true, isSilent ? 240_000 : 50, TimeUnit.MILLISECONDS).join()) {
        throw new TransientException("the link is closed");
      }
      if (request.records().size() > 1) {
        throw new BadRecordException("too many");
      }
    }

    @Override
    public void cancel() {
      link.complete(false);
    }

    @Override
    public void close() {
      OPEN.decrementAndGet();
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aCancelledTaskNeitherGoesOnHalvingNorWaitsForASilentServer(boolean isSilent) {
    Sink<Integer> sink = Sink.of("tedious", () -> new Tedious(isSilent));
    var writing =
        new FutureTask<>(
            () -> {
              spark.setJobGroup("tedious", "", false);
              return Sinks.write(spark.parallelize(LocalSpark.numbers(5_000), 1), sink);
            });
    new Thread(writing).start();
    await().until(() -> REQUESTS.get() > 0);

    spark.cancelJobGroup("tedious");

    await().until(() -> OPEN.get() == 0);
    assertThatThrownBy(writing::get).hasMessageContaining("cancelled");
  }

  @Test
  void theDriverWaitsAsLongAsATransactionalServerAsks() {
    try (var memory = new MemorySink<Integer>()) {
      List<Long> attempts = new CopyOnWriteArrayList<>();
      memory.beforeCommit(
          () -> {
            attempts.add(System.nanoTime());
            if (attempts.size() == 1) {
              throw new TransientException("busy", null, Duration.ofMillis(500));
            }
          });

      Sinks.write(
          spark.parallelize(List.of(1), 1),
          Sink.of("asks", memory, LocalSpark.quickRetries().build()));

      assertThat(Duration.ofNanos(attempts.get(1) - attempts.get(0)))
          .isGreaterThanOrEqualTo(Duration.ofMillis(500));
    }
  }
}
