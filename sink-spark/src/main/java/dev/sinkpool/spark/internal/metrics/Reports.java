package dev.sinkpool.spark.internal.metrics;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;

/** The latest samples of each live executor. */
final class Reports extends SparkListener {
  private static final int REMOVALS_REMEMBERED = 1_000;

  private final Map<String, Map<Object, Sample>> byExecutor = new TreeMap<>();

  /**
   * What each of the latest lost executors had counted. A report can arrive after the news of its
   * end.
   */
  private final Map<String, List<Sample>> removed = new LinkedHashMap<>();

  /** A report may hold only some of the executor's series. */
  synchronized void put(String executor, List<Sample> report) {
    if (!removed.containsKey(executor)) {
      Map<Object, Sample> known = byExecutor.computeIfAbsent(executor, id -> new LinkedHashMap<>());
      report.forEach(sample -> known.put(sample.series(), sample));
    }
  }

  @Override
  public synchronized void onExecutorRemoved(SparkListenerExecutorRemoved event) {
    Map<Object, Sample> last = byExecutor.remove(event.executorId());
    removed.putIfAbsent(
        event.executorId(),
        last == null
            ? List.of()
            : last.values().stream()
                .filter(sample -> ExecutorMetrics.OF_RECORDS.test(sample.name()))
                .toList());
    if (removed.size() > REMOVALS_REMEMBERED) {
      removed.remove(removed.keySet().iterator().next());
    }
  }

  /** They complete the totals of an application that has ended. */
  synchronized List<Sample> ofLostExecutors() {
    return removed.values().stream().flatMap(List::stream).toList();
  }

  synchronized List<Sample> samples() {
    return byExecutor.values().stream().flatMap(known -> known.values().stream()).toList();
  }
}
