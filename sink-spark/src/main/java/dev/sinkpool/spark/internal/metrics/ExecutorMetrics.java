package dev.sinkpool.spark.internal.metrics;

import java.time.Duration;
import java.util.Map;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.jspecify.annotations.Nullable;

/**
 * Sends this executor's meters to the driver, whether or not a task runs. Each report holds totals,
 * so one that is lost or repeated does no harm.
 */
public final class ExecutorMetrics implements ExecutorPlugin {
  private @Nullable LocalMeters meters;

  @Override
  public void init(PluginContext context, Map<String, String> fromDriver) {
    String interval = fromDriver.get(DriverMetrics.INTERVAL);
    // Under a local master the executor is the driver, whose meters are there already.
    if (interval != null && !context.executorID().equals(DriverMetrics.DRIVER)) {
      LocalMeters own = new LocalMeters(context.executorID());
      meters = own;
      own.every(
          Duration.parse(interval),
          () -> {
            context.send(new String[] {context.executorID(), own.scrape()});
            return true;
          });
    }
  }

  @Override
  public void shutdown() {
    if (meters != null) {
      meters.close();
    }
  }
}
