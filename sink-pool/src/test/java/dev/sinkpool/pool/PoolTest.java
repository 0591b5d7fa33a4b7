package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.connections.ConnectionPools;
import dev.sinkpool.testkit.MemorySink;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PoolTest {
  @AutoClose private final MemorySink<String> memory = new MemorySink<>();
  private final MeterRegistry registry = new SimpleMeterRegistry();
  private final String name = UUID.randomUUID().toString();

  @BeforeEach
  void report() {
    Pools.reportTo(registry);
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
    Pools.stopReportingTo(registry);
  }

  private Sink<String> sink(UnaryOperator<SinkSettings.Builder> settings) {
    return Sink.of(name, memory, settings.apply(SinkSettings.builder()).build());
  }

  private double meter(String meter, String... tags) {
    return registry
        .get("sinkpool." + meter)
        .tag("sink", name)
        .tags(tags)
        .meter()
        .measure()
        .iterator()
        .next()
        .getValue();
  }

  @Test
  void opensNothingBeforeTheFirstRecord() {
    sink(s -> s).write(List.of());
    assertThat(memory.connectionsOpened()).isZero();
  }

  @Test
  void equalSinksShareAPoolAndDifferentOnesDoNot() {
    sink(s -> s).write(List.of("a"));
    sink(s -> s).write(List.of("b"));
    assertThat(memory.connectionsOpened()).isOne();
    sink(s -> s.maxSize(3)).write(List.of("c"));
    assertThat(memory.connectionsOpened()).isEqualTo(2);
  }

  @Test
  void evictsIdleConnectionsAndThenLetsGoOfThePool() {
    Sink<String> sink = sink(s -> s.idleTimeout(Duration.ofMillis(100)));
    sink.write(List.of("a"));
    await().until(() -> !ConnectionPools.holds(((PooledSink<?>) sink).pool));
    assertThat(memory.connectionsOpen()).isZero();
    assertThat(meter("pool.connections.closed", "reason", "idle")).isOne();
  }

  @Test
  void replacesAConnectionAtItsMaximumLifetime() {
    Sink<String> sink = sink(s -> s.maxLifetime(Duration.ofMillis(100)));
    await()
        .pollInterval(Duration.ofMillis(10))
        .until(
            () -> {
              sink.write(List.of("a"));
              return memory.connectionsOpened() > 1;
            });
    assertThat(meter("pool.connections.closed", "reason", "lifetime")).isPositive();
  }

  @Test
  void aBorrowTimeoutGivesTheCounts() {
    Sink<String> sink = sink(s -> s.maxSize(1).borrowTimeout(Duration.ofMillis(50)));
    try (Lease<String> held = sink.borrow()) {
      assertThatThrownBy(sink::borrow)
          .isInstanceOf(TransientException.class)
          .hasMessage(
              "sink "
                  + name
                  + ": no connection came free within 50ms (1 active, 0 idle, 0 more waiting, max-size 1)");
    }
    assertThat(meter("pool.borrow.timeouts")).isOne();
  }

  private static final Semaphore CONNECT_ATTEMPTS = new Semaphore(1);

  @Test
  void aBorrowTimeoutGivesTheLastConnectFailure() {
    ConnectionFactory<String> hanging =
        () -> {
          CONNECT_ATTEMPTS.acquireUninterruptibly();
          throw new TransientException("no route");
        };
    Sink<String> sink =
        Sink.of(
            name,
            hanging,
            SinkSettings.builder().maxSize(1).borrowTimeout(Duration.ofMillis(50)).build());
    assertThatThrownBy(sink::borrow).hasMessageEndingWith("no route");
    var stuck = CompletableFuture.runAsync(sink::borrow);
    await().until(CONNECT_ATTEMPTS::hasQueuedThreads);
    assertThatThrownBy(sink::borrow)
        .hasMessageContaining("the last attempt to connect failed: no route")
        .hasRootCauseMessage("no route");
    CONNECT_ATTEMPTS.release();
    assertThatThrownBy(stuck::join).hasRootCauseMessage("no route");
  }

  @Test
  void replacesAConnectionThatDiedWhileIdleWithoutARetry() {
    Sink<String> sink = sink(s -> s);
    sink.write(List.of("a"));
    memory.stop();
    memory.start();
    sink.write(List.of("b"));
    assertThat(memory.records()).containsExactly("a", "b");
    assertThat(meter("retries")).isZero();
  }

  @Test
  void aFailureWhileTheServerIsDownSurfacesAndFreesItsPlace() {
    try (Lease<String> lease = sink(s -> s).borrow()) {
      lease.send("a");
      memory.stop();
      assertThatThrownBy(lease::commit)
          .isInstanceOf(TransientException.class)
          .hasMessageEndingWith("is stopped");
    }
    assertThat(meter("pool.connections.active")).isZero();
    assertThat(meter("pool.connections.closed", "reason", "broken")).isOne();
    assertThat(meter("failures", "kind", "transient")).isOne();
  }

  @Test
  void aRollbackLeavesNothingAndASecondCloseIsHarmless() {
    Sink<String> sink = sink(s -> s.flushRecords(1));
    Lease<String> lease = sink.borrow();
    lease.send("lost");
    lease.rollback();
    lease.close();
    sink.write(List.of("kept"));
    assertThat(memory.records()).containsExactly("kept");
    assertThat(meter("records.written")).isOne();
    assertThatThrownBy(lease::commit).hasMessageContaining("is closed");
  }

  @Test
  void reportsALeaseThatIsLeftAlone() {
    try (Lease<String> forgotten = sink(s -> s.leakThreshold(Duration.ofMillis(40))).borrow()) {
      await().until(() -> meter("pool.leaks") == 1);
    }
  }

  @Test
  void metersFollowTheLivePoolAndNeverStartAgain() {
    Sink<String> sink = sink(s -> s.maxSize(3));
    sink.write(List.of("a"));
    Pools.closeAll();
    System.gc();
    assertThat(meter("pool.connections.max")).isZero();
    sink.write(List.of("b"));
    assertThat(meter("pool.connections.max")).isEqualTo(3);
    assertThat(meter("pool.connections.idle")).isOne();
    assertThat(meter("records.written")).isEqualTo(2);
  }

  @Test
  void aBrokenRegistryFailsNoWrite() {
    registry
        .config()
        .onMeterAdded(
            meter -> {
              throw new IllegalStateException("broken");
            });
    sink(s -> s).write(List.of("a"));
    assertThat(memory.records()).containsExactly("a");
  }

  @Test
  void retriesATransientFailureAndThenGivesUp() {
    AtomicInteger failures = new AtomicInteger(2);
    memory.beforeCommit(
        () -> {
          if (failures.getAndDecrement() > 0) {
            throw new TransientException("busy");
          }
        });
    sink(s -> s.initialBackoff(Duration.ofMillis(1))).write(List.of("a"));
    assertThat(memory.records()).containsExactly("a");
    memory.stop();
    assertThatThrownBy(() -> sink(s -> s.giveUpAfter(Duration.ofMillis(50))).write(List.of("b")))
        .hasMessageContaining("is stopped; gave up after 50ms");
  }

  @Test
  void aRateHoldsForAllWritersTogetherAndShowsAsTimePaced() {
    Sink<String> sink = sink(s -> s.rateRecords(1_000));
    long start = System.nanoTime();

    IntStream.range(0, 4)
        .mapToObj(
            i ->
                CompletableFuture.runAsync(
                    () -> sink.write(Collections.nCopies(200, "a")),
                    task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    // The last flush, of a tenth of a second, need not be waited for.
    assertThat(Duration.ofNanos(System.nanoTime() - start))
        .isGreaterThanOrEqualTo(Duration.ofMillis(700));
    assertThat(memory.records()).hasSize(800);
    assertThat(meter("waited", "reason", "paced")).isPositive();
  }

  @Test
  void aWaitThatTheServerAsksForShowsInAMeter() {
    AtomicInteger commits = new AtomicInteger();
    memory.beforeCommit(
        () -> {
          if (commits.incrementAndGet() == 1) {
            throw new TransientException("busy", null, Duration.ofMillis(200));
          }
        });

    sink(s -> s).write(List.of("a"));

    assertThat(meter("waited", "reason", "asked")).isGreaterThan(0.1);
  }

  @Test
  void doesNotRetryAFatalFailure() {
    memory.beforeCommit(
        () -> {
          throw new FatalException("no such table");
        });
    assertThatThrownBy(() -> sink(s -> s).write(List.of("a"))).isInstanceOf(FatalException.class);
    assertThat(memory.connectionsOpened()).isOne();
  }

  record Holder(Thread worker) implements ConnectionFactory<String> {
    @Override
    public Connection<String> open() {
      throw new FatalException("never opened");
    }
  }

  @Test
  void namesWhatDoesNotSerialize() {
    Thread thread = Thread.currentThread();
    assertThatThrownBy(() -> Sink.of("s", new Holder(thread)))
        .hasMessageContaining("java.lang.Thread is not serializable")
        .hasMessageContaining("Holder.worker");
    assertThatThrownBy(() -> Sink.of("s", () -> new Holder(thread).open()))
        .hasMessageContaining("captured by a lambda in " + PoolTest.class.getName());
  }

  /** Returns from main with an idle connection in its pool. */
  static final class LeavesAPoolOpen {
    public static void main(String[] args) {
      MeterRegistry registry = new SimpleMeterRegistry();
      Pools.reportTo(registry);
      Sink.of("s", new MemorySink<String>()).write(List.of("a"));
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () -> {
                    while (registry.get("sinkpool.pool.connections.idle").gauge().value() > 0) {
                      Thread.onSpinWait();
                    }
                  }));
    }
  }

  @Test
  void theJvmExitsWithPoolsOpenAndClosesThem() throws Exception {
    Process jvm =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                LeavesAPoolOpen.class.getName())
            .start();
    try {
      assertThat(jvm.waitFor(30, TimeUnit.SECONDS)).isTrue();
      assertThat(jvm.exitValue()).isZero();
    } finally {
      jvm.destroyForcibly();
    }
  }

  @Test
  void closingALeaseWithRecordsThatAreNotCommittedThrowsUnlessTheyAreRolledBack() {
    Sink<String> sink = sink(settings -> settings);
    Lease<String> forgotten = sink.borrow();
    forgotten.send("a");

    assertThatThrownBy(forgotten::close).hasMessageContainingAll("commit()", "rollback()");
    try (Lease<String> lease = sink.borrow()) {
      lease.send("b");
      lease.rollback();
    }

    assertThat(memory.records()).isEmpty();
    assertThat(meter("pool.connections.active")).isZero();
  }
}
