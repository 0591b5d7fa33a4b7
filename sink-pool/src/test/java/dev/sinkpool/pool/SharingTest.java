package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Many sinks on one server. */
@Timeout(60)
class SharingTest {
  private static final int THREADS = 8;

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  private static void holdAtOnce(Sink<String> sink, int leases) {
    IntStream.range(0, leases).mapToObj(i -> sink.borrow()).toList().forEach(Lease::close);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLoopOverManySinksHoldsNoMoreThanItUsesAtOnce(boolean differInUser) {
    var server = new FakeServer(1_000);

    for (int i = 0; i < 100; i++) {
      holdAtOnce(Sink.of("s" + i % 50, server.login(differInUser ? "u" + i % 50 : "u")), 4);
    }

    assertThat(server.mostOpen).hasValue(4);
    assertThat(server.opened).hasValue(differInUser ? 400 : 4);
    assertThat(server.misuses).isEmpty();
  }

  @Test
  void theSinksOfAStreamKeepTheirConnectionsThoughTheyCannotShareThem() {
    var server = new FakeServer(1_000);
    Runnable batch =
        () ->
            Stream.of("a", "b", "c")
                .forEach(user -> holdAtOnce(Sink.of(user, server.login(user)), 4));
    batch.run();
    batch.run();
    int opened = server.opened.get();

    IntStream.range(0, 10).forEach(i -> batch.run());

    assertThat(server.opened).hasValue(opened);
  }

  @Test
  void aSessionThatAUserHasUnwrappedServesNoOtherSink() {
    var server = new FakeServer(10);
    try (Lease<String> lease = Sink.of("own", server.login("u")).borrow()) {
      lease.unwrap(Object.class);
      lease.commit();
    }

    Sink.of("other", server.login("u")).write(List.of("a"));

    assertThat(server.opened).hasValue(2);
    assertThat(server.open).hasValue(1);
  }

  @Test
  void aTaskThatNeedsASecondConnectionOfAFullServerFailsAtOnce() {
    Sink<String> sink =
        Sink.of(
            "s",
            new FakeServer(1).login("u"),
            SinkSettings.builder().borrowTimeout(Duration.ofHours(1)).build());

    try (Lease<String> first = sink.borrow()) {
      assertThatThrownBy(sink::borrow)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("waiting for a second one");
    }
  }

  /** A borrower that starved beside an idle connection would wait for an hour. */
  @Property(seed = "1", tries = 12, shrinking = ShrinkingMode.OFF)
  void underManyThreadsSinksAndFailuresNoneIsOverItsLimitStarvedOrLeftOpen(
      @ForAll long seed,
      @ForAll @IntRange(min = 1, max = 12) int limit,
      @ForAll @IntRange(min = 1, max = 6) int users)
      throws Exception {
    var server = new FakeServer(limit);
    Random random = new Random(seed);
    List<Sink<String>> sinks =
        IntStream.range(0, 12)
            .mapToObj(
                i ->
                    Sink.of(
                        "s" + i,
                        server.login("u" + i % users),
                        SinkSettings.builder()
                            .maxSize(random.nextInt(1, THREADS + 1))
                            .borrowTimeout(Duration.ofHours(1))
                            .idleTimeout(Duration.ofMillis(random.nextBoolean() ? 10 : 3_600_000))
                            .maxLifetime(Duration.ofMillis(random.nextBoolean() ? 20 : 3_600_000))
                            .build()))
            .toList();
    Map<String, AtomicInteger> active = new ConcurrentHashMap<>();
    AtomicInteger committed = new AtomicInteger();
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    List<Callable<Boolean>> tasks =
        random
            .longs(600)
            .<Callable<Boolean>>mapToObj(
                own ->
                    () -> {
                      Random dice = new Random(own);
                      Sink<String> sink = sinks.get(dice.nextInt(sinks.size()));
                      AtomicInteger leases =
                          active.computeIfAbsent(sink.name(), name -> new AtomicInteger());
                      try (Lease<String> lease = sink.borrow()) {
                        assertThat(leases.incrementAndGet())
                            .isLessThanOrEqualTo(sink.settings().maxSize());
                        LockSupport.parkNanos(dice.nextInt(300_000));
                        leases.decrementAndGet();
                        lease.send(dice.nextInt(10) == 0 ? "break" : "a");
                        if (dice.nextInt(10) > 0) {
                          lease.commit();
                          committed.incrementAndGet();
                        } else {
                          lease.rollback();
                        }
                      } catch (TransientException e) {
                        assertThat(e)
                            .hasMessageMatching(".*(the link is lost|too many connections)");
                      }
                      return true;
                    })
            .toList();

    try {
      for (Future<Boolean> task : threads.invokeAll(tasks, 30, TimeUnit.SECONDS)) {
        task.get();
      }
    } finally {
      threads.shutdownNow();
      Pools.closeAll();
    }

    assertThat(server.misuses).isEmpty();
    assertThat(server.committed).hasValue(committed.get()).hasValueGreaterThan(300);
    assertThat(server.mostOpen).hasValueLessThanOrEqualTo(users == 1 ? THREADS + 1 : limit);
    await().until(() -> server.open.get() == 0);
  }

  @Test
  void aSinkThatHasAlteredOneSessionKeepsItAndStillUsesTheSharedOnes() {
    var server = new FakeServer(100);
    Sink<String> sink = Sink.of("own", server.login("u"));
    holdAtOnce(sink, 4);
    try (Lease<String> lease = sink.borrow()) {
      lease.unwrap(Object.class);
      lease.commit();
    }
    holdAtOnce(sink, 4);
    assertThat(server.opened).hasValue(4);
    holdAtOnce(Sink.of("other", server.login("u")), 3);
    assertThat(server.opened).hasValue(4);
  }

  @Test
  void aConnectionThatIsBeingEvictedStillCountsAgainstTheLimit() {
    EVICTED.set(0);
    Sink<String> sink =
        Sink.of(
            "slow",
            SlowToClose::new,
            SinkSettings.builder().maxSize(1).idleTimeout(Duration.ofMillis(20)).build());
    sink.write(List.of("a"));
    await().pollInterval(Duration.ofMillis(2)).until(() -> EVICTED.get() == 1);
    try (Lease<String> lease = sink.borrow()) {
      assertThat(EVICTED).hasValue(2);
    }
  }

  /** 1 while a connection is being closed, and 2 after that. */
  private static final AtomicInteger EVICTED = new AtomicInteger();

  private static final class SlowToClose extends RequestConnection<String, String> {
    @Override
    protected String encode(String record) {
      return record;
    }

    @Override
    protected long sizeOf(String encoded) {
      return 1;
    }

    @Override
    protected void write(Request<String> request) {}

    @Override
    public void close() {
      if (EVICTED.compareAndSet(0, 1)) {
        LockSupport.parkNanos(Duration.ofMillis(300).toNanos());
        EVICTED.set(2);
      }
    }
  }
}
