package dev.sinkpool.pool.meters;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import java.time.Duration;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleSupplier;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The meters of one sink name. They outlive its pools, so that a counter never starts again and a
 * gauge always follows the live pool. A registry that throws never fails a write.
 */
public final class SinkMeters {
  private static final Logger log = LoggerFactory.getLogger(SinkMeters.class);
  private static final Map<String, SinkMeters> BY_SINK = new ConcurrentHashMap<>();
  private static final CompositeMeterRegistry REGISTRIES = new CompositeMeterRegistry();
  private static final Duration[] BUCKETS =
      LongStream.of(1, 5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 10_000, 30_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  public final LongAdder open = new LongAdder();
  public final LongAdder active = new LongAdder();
  public final LongAdder maxSize = new LongAdder();
  public final LongAdder waiters = new LongAdder();
  public final LongAdder opened;
  public final LongAdder borrowTimeouts;
  public final LongAdder leaks;
  public final LongAdder writtenBytes;
  public final LongAdder retries;
  public final LongAdder deadLetters;
  public final LongAdder replaysSkipped;
  public final LongAdder pacedNanos;
  public final LongAdder askedNanos;

  // These three take nanoseconds.
  public final LongConsumer borrowWait;
  public final LongConsumer flushTime;
  public final LongConsumer commitTime;

  private final Tags tags;
  private final LongAdder records;
  private final Map<CloseReason, LongAdder> closed = new EnumMap<>(CloseReason.class);
  private final Map<Class<?>, LongAdder> failures = new HashMap<>();
  private final Map<String, DoubleSupplier> gauges = new ConcurrentHashMap<>();
  private volatile long lastSuccessMillis;

  private SinkMeters(String sink) {
    tags = Tags.of("sink", sink);
    double start = System.currentTimeMillis() / 1000.0;
    gauge("start.timestamp.seconds", "Time at which the counters began at 0", () -> start);
    gauge("pool.connections.active", "Connections on lease", active::sum);
    gauge(
        "pool.connections.idle",
        "Open connections in the pool",
        () -> Math.max(0, open.sum() - active.sum()));
    gauge("pool.connections.max", "The pool's max-size, or 0 while there is no pool", maxSize::sum);
    gauge("pool.waiters", "Threads waiting for a connection", waiters::sum);
    opened = counter("pool.connections.opened", "Connections opened");
    for (CloseReason reason : CloseReason.values()) {
      String label = reason.name().toLowerCase(Locale.ROOT);
      closed.put(reason, counter("pool.connections.closed", "Connections closed", "reason", label));
    }
    borrowTimeouts = counter("pool.borrow.timeouts", "Borrows that ran out of time");
    borrowWait = timer("pool.borrow.wait", "Wait for a free place in the pool");
    leaks = counter("pool.leaks", "Leases reported as leaks");

    gauge(
        "last.success.timestamp.seconds",
        "Time of the last commit, or 0",
        () -> lastSuccessMillis / 1000.0);
    records = counter("records.written", "Records committed");
    writtenBytes = counter("written.bytes", "Encoded size of the records committed");
    flushTime = timer("flush.duration", "Time to flush, finding bad records included");
    commitTime = timer("commit.duration", "Time to commit, after the last flush");
    retries = counter("retries", "Waits before another attempt");
    Map.of(
            TransientException.class,
            "transient",
            BadRecordException.class,
            "bad_record",
            FatalException.class,
            "fatal")
        .forEach(
            (type, kind) ->
                failures.put(type, counter("failures", "Leases that failed", "kind", kind)));
    deadLetters = counter("dead.letters", "Bad records committed as dead letters");
    replaysSkipped = counter("replays.skipped", "Partitions or batches found in the ledger");
    pacedNanos = waited("paced");
    askedNanos = waited("asked");
  }

  /** The meters of a sink, which appear at zero when this is first called. */
  public static SinkMeters of(String sink) {
    return BY_SINK.computeIfAbsent(sink, SinkMeters::new);
  }

  public static void addRegistry(MeterRegistry registry) {
    tolerating(() -> REGISTRIES.add(registry));
  }

  public static void removeRegistry(MeterRegistry registry) {
    REGISTRIES.remove(registry);
    registry.getMeters().stream()
        .filter(meter -> meter.getId().getName().startsWith("sinkpool."))
        .forEach(registry::remove);
  }

  public void closed(CloseReason reason) {
    requireNonNull(closed.get(reason)).increment();
    open.decrement();
  }

  public void failed(SinkException failure) {
    requireNonNull(failures.get(failure.getClass())).increment();
  }

  public void written(long recordCount, long byteCount) {
    records.add(recordCount);
    writtenBytes.add(byteCount);
    lastSuccessMillis = System.currentTimeMillis();
  }

  /** Adds a gauge, or points one that is there at a new value. */
  public void gauge(String name, String description, DoubleSupplier value) {
    if (gauges.put(name, value) == null) {
      tolerating(
          () ->
              Gauge.builder(
                      "sinkpool." + name, () -> requireNonNull(gauges.get(name)).getAsDouble())
                  .description(description)
                  .tags(tags)
                  .strongReference(true)
                  .register(REGISTRIES));
    }
  }

  private LongAdder counter(String name, String description, String... labels) {
    LongAdder count = new LongAdder();
    tolerating(
        () ->
            FunctionCounter.builder("sinkpool." + name, count, LongAdder::sum)
                .description(description)
                .tags(tags.and(labels))
                .register(REGISTRIES));
    return count;
  }

  private LongAdder waited(String reason) {
    LongAdder nanos = new LongAdder();
    tolerating(
        () ->
            FunctionCounter.builder("sinkpool.waited", nanos, sum -> sum.sum() / 1e9)
                .description(
                    "Time spent paced by rate.records, or in waits that a server asked for")
                .baseUnit("seconds")
                .tags(tags.and("reason", reason))
                .register(REGISTRIES));
    return nanos;
  }

  private LongConsumer timer(String name, String description) {
    Optional<Timer> timer =
        tolerating(
            () ->
                Timer.builder("sinkpool." + name)
                    .description(description)
                    .tags(tags)
                    .serviceLevelObjectives(BUCKETS)
                    .register(REGISTRIES));
    return nanos -> {
      try {
        timer.ifPresent(it -> it.record(nanos, TimeUnit.NANOSECONDS));
      } catch (RuntimeException e) {
        log.debug("recording {} failed", name, e);
      }
    };
  }

  private static <V> Optional<V> tolerating(Supplier<V> registration) {
    try {
      return Optional.of(registration.get());
    } catch (RuntimeException e) {
      log.warn("a meter registry refused a meter of Sinkpool's: {}", Text.reason(e));
      return Optional.empty();
    }
  }
}
