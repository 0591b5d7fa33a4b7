package dev.sinkpool.pool.internal;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A duration that is recorded in one timer for each registry. */
final class Latency {
  private static final Logger log = LoggerFactory.getLogger(Latency.class);
  private static final Duration[] BUCKETS =
      LongStream.of(1, 5, 10, 25, 50, 100, 250, 500, 1_000, 2_500, 10_000, 30_000)
          .mapToObj(Duration::ofMillis)
          .toArray(Duration[]::new);

  private final String name;
  private final String description;
  private final Map<MeterRegistry, Timer> timers = new ConcurrentHashMap<>();

  Latency(String name, String description) {
    this.name = name;
    this.description = description;
  }

  void bindTo(MeterRegistry registry, Tags tags) {
    timers.put(
        registry,
        Timer.builder(name)
            .description(description)
            .tags(tags)
            .serviceLevelObjectives(BUCKETS)
            .register(registry));
  }

  void unbindFrom(MeterRegistry registry) {
    timers.remove(registry);
  }

  void recordSince(long startNanos) {
    record(System.nanoTime() - startNanos);
  }

  void record(long nanos) {
    for (Timer timer : timers.values()) {
      try {
        timer.record(nanos, TimeUnit.NANOSECONDS);
      } catch (RuntimeException e) {
        log.debug("recording {} failed", name, e);
      }
    }
  }
}
