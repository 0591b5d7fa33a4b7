package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.pool.Pools;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The meters of this JVM, labelled with its executor's id, and a clock for work on them. */
final class LocalMeters implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(LocalMeters.class);

  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final ScheduledExecutorService clock =
      Executors.newSingleThreadScheduledExecutor(task -> Deadline.daemon(task, "sinkpool-metrics"));

  LocalMeters(String executor) {
    registry.config().commonTags("executor", executor);
    Pools.reportTo(registry);
  }

  MeterRegistry registry() {
    return registry;
  }

  /** Those of the meters whose names pass the test. */
  List<Sample> samples(Predicate<String> names) {
    return Sample.of(registry.getPrometheusRegistry().scrape(names));
  }

  /** Repeats the work, whether or not it fails. */
  void every(Duration interval, Runnable work) {
    var unused =
        clock.scheduleWithFixedDelay(
            () -> {
              try {
                work.run();
              } catch (RuntimeException e) {
                log.debug("work on the meters has failed", e);
              }
            },
            0,
            interval.toMillis(),
            TimeUnit.MILLISECONDS);
  }

  @Override
  public void close() {
    clock.shutdownNow();
    Pools.stopReportingTo(registry);
    registry.close();
  }
}
