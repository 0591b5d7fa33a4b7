package dev.sinkpool.spark.internal.metrics;

import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;

/** The latest report of each live executor, in Prometheus's text format. */
final class Reports extends SparkListener {
  private static final int REMOVALS_REMEMBERED = 1_000;

  private final Map<String, String> byExecutor = new TreeMap<>();

  /** A last report can arrive after the news of its executor's end. */
  private final Set<String> removed = new LinkedHashSet<>();

  synchronized void put(String executor, String report) {
    if (!removed.contains(executor)) {
      byExecutor.put(executor, report);
    }
  }

  @Override
  public synchronized void onExecutorRemoved(SparkListenerExecutorRemoved event) {
    byExecutor.remove(event.executorId());
    removed.add(event.executorId());
    if (removed.size() > REMOVALS_REMEMBERED) {
      removed.remove(removed.iterator().next());
    }
  }

  /** The format wants each metric's help and type once, and then all of its samples together. */
  synchronized String mergedWith(String own) {
    Map<String, Set<String>> families = new TreeMap<>();
    for (String report : Stream.concat(Stream.of(own), byExecutor.values().stream()).toList()) {
      Set<String> family = new LinkedHashSet<>();
      for (String line : report.split("\n")) {
        if (line.startsWith("# ")) {
          family = families.computeIfAbsent(line.split(" ")[2], name -> new LinkedHashSet<>());
        }
        family.add(line);
      }
    }
    return families.values().stream()
        .flatMap(Set::stream)
        .map(line -> line + "\n")
        .collect(Collectors.joining());
  }
}
