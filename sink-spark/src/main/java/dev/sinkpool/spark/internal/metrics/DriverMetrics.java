package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.Map;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the executors' reports, and serves them with the driver's own meters. */
public final class DriverMetrics implements DriverPlugin {
  static final String DRIVER = "driver";
  static final String INTERVAL = "interval";
  private static final Logger log = LoggerFactory.getLogger(DriverMetrics.class);

  private final Reports reports = new Reports();
  private @Nullable LocalMeters meters;
  private @Nullable Endpoint endpoint;

  @Override
  public Map<String, String> init(SparkContext spark, PluginContext context) {
    SparkConf conf = context.conf();
    String host = conf.get("spark.sinkpool.metrics.host", "127.0.0.1");
    String port = conf.get("spark.sinkpool.metrics.port", "9464");
    try {
      Duration interval = LocalMeters.interval(conf);
      Health.reset();
      LocalMeters own = new LocalMeters(DRIVER);
      meters = own;
      own.every(Duration.ofMillis(200), new StreamMeters(own.registry())::followActiveStream);
      endpoint =
          new Endpoint(
              new InetSocketAddress(host, Integer.parseInt(port)),
              () -> reports.mergedWith(own.scrape()));
      spark.addSparkListener(reports);
      log.info("metrics are at http://{}:{}/metrics", host, endpoint.port());
      return Map.of(INTERVAL, interval.toString());
    } catch (IOException | RuntimeException e) {
      log.error(
          "metrics are off, since they cannot be served at {}:{}: {}", host, port, Text.reason(e));
      return Map.of();
    }
  }

  /** A report is an executor's id and its text: classes that every class loader has. */
  @Override
  public @Nullable Object receive(Object message) {
    if (message instanceof String[] report) {
      reports.put(report[0], report[1]);
    }
    return null;
  }

  @Override
  public void shutdown() {
    if (endpoint != null) {
      endpoint.close();
    }
    if (meters != null) {
      meters.close();
    }
  }
}
