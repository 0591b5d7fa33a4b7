package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.spark.internal.metrics.LoadFigures.State;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/**
 * The meters of each table's latest load. An outcome stands until the next load has ended, and the
 * time of a success until the next success. Where this JVM knows of none, it has no such sample, so
 * that a gateway keeps the one of an earlier run.
 */
final class LoadMeters {
  private static final Duration LAST_WAIT = Duration.ofSeconds(2);

  private final List<Supplier<List<LoadFigures>>> running = new ArrayList<>();
  private final Map<Map<String, String>, LoadFigures> ended = new LinkedHashMap<>();
  private final Map<Map<String, String>, Instant> successes = new HashMap<>();

  synchronized void begin(Supplier<List<LoadFigures>> figures) {
    running.add(figures);
  }

  synchronized void end(Supplier<List<LoadFigures>> figures) {
    running.remove(figures);
    notifyAll();
    for (LoadFigures load : figures.get()) {
      ended.put(labelsOf(load), load.state() == State.RUNNING ? load.failed() : load);
      if (load.counts() != null) {
        successes.put(labelsOf(load), load.start().plus(load.duration()));
      }
    }
  }

  /**
   * The application ends, as on a signal. A load that has committed gets a moment to say so, and
   * those that still run then have failed.
   */
  synchronized void abandon() {
    long due = System.nanoTime() + LAST_WAIT.toNanos();
    try {
      while (!running.isEmpty() && due - System.nanoTime() > 0) {
        TimeUnit.NANOSECONDS.timedWait(this, due - System.nanoTime());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    List.copyOf(running).forEach(this::end);
  }

  synchronized List<Sample> samples(Duration overdueAfter) {
    Map<Map<String, String>, LoadFigures> latest = new LinkedHashMap<>(ended);
    running.forEach(figures -> figures.get().forEach(load -> latest.put(labelsOf(load), load)));

    List<Sample> samples = new ArrayList<>();
    latest.forEach(
        (table, load) -> {
          samples.addAll(of(table, load));
          samples.add(
              gauge(
                  table,
                  "overdue_after_seconds",
                  "Time without a success until the table is overdue, or 0 for never",
                  seconds(overdueAfter)));
        });
    ended.forEach(
        (table, load) ->
            samples.add(
                gauge(table, "outcome", "How the last load has ended, and the way that it took", 1)
                    .with("outcome", LoadFigures.word(load.state()))
                    .with("way", load.way())));
    successes.forEach(
        (table, time) ->
            samples.add(
                gauge(
                    table,
                    "success_timestamp_seconds",
                    "Time at which a load last ended well",
                    seconds(time))));
    return samples;
  }

  private static List<Sample> of(Map<String, String> table, LoadFigures load) {
    List<Sample> samples = new ArrayList<>();
    samples.add(
        gauge(
            table, "running", "Whether a load is running", load.state() == State.RUNNING ? 1 : 0));
    samples.add(
        gauge(
            table,
            "start_timestamp_seconds",
            "Time at which the latest load began",
            seconds(load.start())));
    samples.add(
        gauge(table, "duration_seconds", "Time that it has taken", seconds(load.duration())));
    for (Phase phase : Phase.values()) {
      Duration time = load.times().getOrDefault(phase, Duration.ZERO);
      samples.add(
          gauge(table, "phase_seconds", "Time that it has spent in a phase", seconds(time))
              .with("phase", LoadFigures.word(phase)));
    }
    Map<String, Long> rows = load.rows();
    rows.put("staged", load.staged());
    rows.forEach(
        (kind, count) ->
            samples.add(
                gauge(table, "rows", "Its rows, by what became of them", count.doubleValue())
                    .with("kind", kind)));
    return samples;
  }

  private static Map<String, String> labelsOf(LoadFigures load) {
    return Map.of("sink", load.sink(), "target", load.target());
  }

  private static Sample gauge(Map<String, String> table, String name, String help, double value) {
    return Sample.gauge("sinkpool_load_" + name, help, table, value);
  }

  private static double seconds(Duration length) {
    return length.toMillis() / 1e3;
  }

  private static double seconds(Instant time) {
    return time.toEpochMilli() / 1e3;
  }
}
