package dev.sinkpool.spark.internal.metrics;

import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerApplicationEnd;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;

/** The latest samples of each live executor. */
final class Reports extends SparkListener {
  private static final int REMOVALS_REMEMBERED = 1_000;

  private final Map<String, Map<Object, Sample>> byExecutor = new TreeMap<>();

  /** A last report can arrive after the news of its executor's end. */
  private final Set<String> removed = new LinkedHashSet<>();

  private boolean hasApplicationEnded;

  /** A report may hold only some of the executor's series. */
  synchronized void put(String executor, List<Sample> report) {
    if (!removed.contains(executor)) {
      Map<Object, Sample> known = byExecutor.computeIfAbsent(executor, id -> new LinkedHashMap<>());
      report.forEach(sample -> known.put(sample.series(), sample));
    }
  }

  @Override
  public synchronized void onApplicationEnd(SparkListenerApplicationEnd event) {
    hasApplicationEnded = true;
  }

  /** Those that end with the application are in its last values. */
  @Override
  public synchronized void onExecutorRemoved(SparkListenerExecutorRemoved event) {
    if (hasApplicationEnded) {
      return;
    }
    byExecutor.remove(event.executorId());
    removed.add(event.executorId());
    if (removed.size() > REMOVALS_REMEMBERED) {
      removed.remove(removed.iterator().next());
    }
  }

  synchronized List<Sample> samples() {
    return byExecutor.values().stream().flatMap(known -> known.values().stream()).toList();
  }
}
