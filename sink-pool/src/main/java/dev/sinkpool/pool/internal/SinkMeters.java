package dev.sinkpool.pool.internal;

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
import java.util.Arrays;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The meters of one sink name. They outlive its pools, so that a counter never starts again and a
 * gauge always follows the live pool. Registries only read them, so that a broken registry cannot
 * fail a write.
 */
public final class SinkMeters {
  private static final Logger log = LoggerFactory.getLogger(SinkMeters.class);
  private static final Map<String, SinkMeters> BY_SINK = new ConcurrentHashMap<>();
  private static final Set<MeterRegistry> REGISTRIES = new HashSet<>();

  final LongAdder active = new LongAdder();
  final LongAdder maxSize = new LongAdder();
  final LongAdder waiters = new LongAdder();
  final LongAdder borrowTimeouts = new LongAdder();
  final LongAdder leaks = new LongAdder();
  final LongAdder retries = new LongAdder();
  final LongAdder deadLetters = new LongAdder();
  final LongAdder replaysSkipped = new LongAdder();
  final LongAdder pacedNanos = new LongAdder();
  final LongAdder askedNanos = new LongAdder();
  final Latency borrowWait =
      new Latency("sinkpool.pool.borrow.wait", "Wait for a free place in the pool");
  final Latency flushes =
      new Latency("sinkpool.flush.duration", "Time to flush, finding bad records included");

  final Latency commits =
      new Latency("sinkpool.commit.duration", "Time to commit, after the last flush");
  private final LongAdder open = new LongAdder();
  private final LongAdder opened = new LongAdder();
  private final LongAdder records = new LongAdder();
  private final LongAdder bytes = new LongAdder();
  private final Map<CloseReason, LongAdder> closed = new EnumMap<>(CloseReason.class);
  private final Map<Class<?>, String> kinds =
      Map.of(
          TransientException.class,
          "transient",
          BadRecordException.class,
          "bad_record",
          FatalException.class,
          "fatal");
  private final Map<Class<?>, LongAdder> failures = new HashMap<>();
  private final Tags tags;
  private final Map<String, Reading> readings = new ConcurrentHashMap<>();
  private volatile long lastSuccessMillis;

  private record Reading(String description, DoubleSupplier value) {}

  private SinkMeters(String sink) {
    this.tags = Tags.of("sink", sink);
    Arrays.stream(CloseReason.values()).forEach(reason -> closed.put(reason, new LongAdder()));
    kinds.keySet().forEach(kind -> failures.put(kind, new LongAdder()));
  }

  static SinkMeters of(String sink) {
    SinkMeters meters = BY_SINK.get(sink);
    return meters != null ? meters : create(sink);
  }

  static synchronized void show(
      String sink, String name, String description, DoubleSupplier value) {
    SinkMeters meters = of(sink);
    if (meters.readings.put(name, new Reading(description, value)) == null) {
      REGISTRIES.forEach(registry -> meters.tryBinding(() -> meters.bindReading(registry, name)));
    }
  }

  private static synchronized SinkMeters create(String sink) {
    return BY_SINK.computeIfAbsent(
        sink,
        name -> {
          SinkMeters meters = new SinkMeters(name);
          REGISTRIES.forEach(meters::tryBindTo);
          return meters;
        });
  }

  public static synchronized void addRegistry(MeterRegistry registry) {
    if (REGISTRIES.add(registry)) {
      BY_SINK.values().forEach(meters -> meters.tryBindTo(registry));
    }
  }

  public static synchronized void removeRegistry(MeterRegistry registry) {
    REGISTRIES.remove(registry);
    BY_SINK
        .values()
        .forEach(meters -> meters.latencies().forEach(latency -> latency.unbindFrom(registry)));
    registry.getMeters().stream()
        .filter(meter -> meter.getId().getName().startsWith("sinkpool."))
        .forEach(registry::remove);
  }

  void opened() {
    opened.increment();
    open.increment();
  }

  void closed(CloseReason reason) {
    requireNonNull(closed.get(reason)).increment();
    open.decrement();
  }

  /** Moves an open connection to the gauges of the sink that uses it next. */
  void handOverTo(SinkMeters next) {
    open.decrement();
    next.open.increment();
  }

  void failed(SinkException failure) {
    requireNonNull(failures.get(failure.getClass())).increment();
  }

  void written(long recordCount, long byteCount) {
    records.add(recordCount);
    bytes.add(byteCount);

    lastSuccessMillis = System.currentTimeMillis();
  }

  /** Records in a stage count only once they are published. */
  void staged(long byteCount) {
    bytes.add(byteCount);
  }

  private List<Latency> latencies() {
    return List.of(borrowWait, flushes, commits);
  }

  private void tryBindTo(MeterRegistry registry) {
    tryBinding(() -> bindTo(registry));
  }

  private void tryBinding(Runnable binding) {
    try {
      binding.run();
    } catch (RuntimeException e) {
      log.warn("a meter registry refused the meters for {}: {}", tags, Text.reason(e));
    }
  }

  private void bindTo(MeterRegistry to) {
    gauge(to, "pool.connections.active", "Connections on lease", active::sum);
    gauge(
        to,
        "pool.connections.idle",
        "Open connections in the pool",
        () -> Math.max(0, open.sum() - active.sum()));
    gauge(
        to,
        "pool.connections.max",
        "The pool's max-size, or 0 while there is no pool",
        maxSize::sum);
    gauge(to, "pool.waiters", "Threads waiting for a connection", waiters::sum);
    gauge(
        to,
        "last.success.timestamp.seconds",
        "Time of the last commit, or 0",
        () -> lastSuccessMillis / 1000.0);
    counter(to, "pool.connections.opened", "Connections opened", opened);
    closed.forEach(
        (reason, count) ->
            counter(
                to,
                "pool.connections.closed",
                "Connections closed",
                count,
                "reason",
                reason.name().toLowerCase(Locale.ROOT)));
    counter(to, "pool.borrow.timeouts", "Borrows that ran out of time", borrowTimeouts);
    counter(to, "pool.leaks", "Leases reported as leaks", leaks);
    counter(to, "records.written", "Records committed", records);
    counter(to, "written.bytes", "Encoded size of the records committed", bytes);
    counter(to, "retries", "Waits before another attempt", retries);
    kinds.forEach(
        (type, kind) ->
            counter(
                to,
                "failures",
                "Leases that failed",
                requireNonNull(failures.get(type)),
                "kind",
                kind));
    counter(to, "dead.letters", "Bad records committed as dead letters", deadLetters);
    counter(to, "replays.skipped", "Partitions or batches found in the ledger", replaysSkipped);
    Map.of("paced", pacedNanos, "asked", askedNanos)
        .forEach(
            (reason, nanos) ->
                FunctionCounter.builder("sinkpool.waited", nanos, sum -> sum.sum() / 1e9)
                    .description(
                        "Time spent paced by rate.records, or in waits that a server asked for")
                    .baseUnit("seconds")
                    .tags(tags.and("reason", reason))
                    .register(to));
    readings.keySet().forEach(name -> bindReading(to, name));
    latencies().forEach(latency -> latency.bindTo(to, tags));
  }

  private void bindReading(MeterRegistry to, String name) {
    gauge(
        to,
        name,
        requireNonNull(readings.get(name)).description(),
        () -> requireNonNull(readings.get(name)).value().getAsDouble());
  }

  private void gauge(
      MeterRegistry registry, String name, String description, Supplier<Number> value) {
    Gauge.builder("sinkpool." + name, value)
        .description(description)
        .tags(tags)
        .strongReference(true)
        .register(registry);
  }

  private void counter(
      MeterRegistry registry, String name, String description, LongAdder count, String... labels) {
    FunctionCounter.builder("sinkpool." + name, count, LongAdder::sum)
        .description(description)
        .tags(tags.and(labels))
        .register(registry);
  }
}
