package dev.sinkpool.spark;

import dev.sinkpool.spark.internal.metrics.DriverMetrics;
import dev.sinkpool.spark.internal.metrics.ExecutorMetrics;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.ExecutorPlugin;
import org.apache.spark.api.plugin.SparkPlugin;

/**
 * Serves the meters of every executor from the driver, at {@code /metrics}, beside {@code /health};
 * or pushes them to a Pushgateway, where they outlive a batch job. Turn it on with {@code
 * spark.plugins=dev.sinkpool.spark.MetricsPlugin}; docs/metrics.md has its settings. Nothing that
 * goes wrong in it fails a write.
 */
public final class MetricsPlugin implements SparkPlugin {
  /** Called by Spark. */
  public MetricsPlugin() {}

  @Override
  public DriverPlugin driverPlugin() {
    return new DriverMetrics();
  }

  @Override
  public ExecutorPlugin executorPlugin() {
    return new ExecutorMetrics();
  }
}
