package dev.sinkpool.spark.internal.metrics;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.spark.TaskFailedReason;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Sends this executor's meters to the driver, whether or not a task runs. Each report holds totals,
 * so one that is lost or repeated does no harm.
 */
public final class ExecutorMetrics implements ExecutorPlugin {
  private static final Logger log = LoggerFactory.getLogger(ExecutorMetrics.class);

  /** What a job's last push must not lack, though it may end before the next report. */
  static final Predicate<String> OF_RECORDS =
      Pattern.compile(
              "sinkpool_(records_written|written_bytes|dead_letters|failures|last_success|start).*")
          .asMatchPredicate();

  private volatile @Nullable LocalMeters meters;
  private volatile @Nullable PluginContext driver;
  private volatile boolean reportsAfterTasks;
  private List<Sample> afterLastTask = List.of();

  @Override
  public void init(PluginContext context, Map<String, String> fromDriver) {
    String interval = fromDriver.get(DriverMetrics.INTERVAL);
    // Under a local master the executor is the driver, whose meters are there already.
    if (interval != null && !context.executorID().equals(DriverMetrics.DRIVER)) {
      LocalMeters own = new LocalMeters(context.executorID());
      meters = own;
      driver = context;
      reportsAfterTasks = Boolean.parseBoolean(fromDriver.get(DriverMetrics.PUSHES));
      own.every(Duration.parse(interval), this::reportAll);
    }
  }

  private synchronized void reportAll() {
    send(requireNonNull(meters).samples(name -> true));
  }

  /** Spark calls it before the driver hears of the task's end. */
  @Override
  public void onTaskSucceeded() {
    if (reportsAfterTasks) {
      reportRecords();
    }
  }

  @Override
  public void onTaskFailed(TaskFailedReason reason) {
    onTaskSucceeded();
  }

  private synchronized void reportRecords() {
    List<Sample> now = requireNonNull(meters).samples(OF_RECORDS);
    if (!now.equals(afterLastTask)) {
      afterLastTask = now;
      send(now);
    }
  }

  /** It waits for the answer, so that no report overtakes another. */
  private void send(List<Sample> report) {
    PluginContext context = requireNonNull(driver);
    try {
      var unused =
          context.ask(
              List.of(context.executorID(), report.stream().map(Sample::forTravel).toList()));
    } catch (Exception e) {
      log.debug("metrics were not passed on", e);
    }
  }

  @Override
  public void shutdown() {
    LocalMeters own = meters;
    if (own != null) {
      own.close();
    }
  }
}
