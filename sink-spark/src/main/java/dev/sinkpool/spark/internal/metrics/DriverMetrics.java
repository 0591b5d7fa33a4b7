package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.plugin.DriverPlugin;
import org.apache.spark.api.plugin.PluginContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gathers the executors' reports and the driver's own meters, and serves or pushes them. */
public final class DriverMetrics implements DriverPlugin {
  /** A setting for a DStream that ends by itself, and so is not missed once it has. */
  public static final String STREAM_ENDS = MetricsSettings.PREFIX + "stream-ends";

  static final String DRIVER = "driver";
  static final String INTERVAL = "interval";
  static final String PUSHES = "pushes";

  private static final Logger log = LoggerFactory.getLogger(DriverMetrics.class);
  private static final AtomicBoolean HAS_WARNED = new AtomicBoolean();
  private static volatile @Nullable DriverMetrics running;

  private final Reports reports = new Reports();
  private final LoadMeters loads = new LoadMeters();
  private final QueryMeters queries = new QueryMeters(this::pushSoon);
  private final LocalMeters meters = new LocalMeters(DRIVER);
  private Duration overdueAfter = Duration.ZERO;
  private @Nullable Endpoint endpoint;
  private volatile @Nullable Gateway gateway;

  /**
   * Shows a load in the meters, if the plugin runs. The result is run once the load has ended.
   *
   * @param figures gives those of each of its tables
   */
  public static Runnable follow(SparkContext spark, Supplier<List<LoadFigures>> figures) {
    DriverMetrics metrics = running;
    if (metrics == null) {
      if (new MetricsSettings(spark.conf()).pushes() && !HAS_WARNED.getAndSet(true)) {
        log.warn("push-url has no effect, since spark.plugins lacks Sinkpool's MetricsPlugin");
      }
      return () -> {};
    }
    metrics.loads.begin(figures);
    Optional.ofNullable(metrics.gateway).ifPresent(Gateway::pushLoadsSoon);
    return () -> {
      metrics.loads.end(figures);
      Optional.ofNullable(metrics.gateway).ifPresent(Gateway::pushLoads);
    };
  }

  /** Notes that a run of a query writes to a sink. */
  public static void queryWrites(UUID run, String sink) {
    Optional.ofNullable(running).ifPresent(metrics -> metrics.queries.writes(run, sink));
  }

  @Override
  public Map<String, String> init(SparkContext spark, PluginContext context) {
    running = this;
    Health.reset();
    spark.addSparkListener(reports);
    spark.addSparkListener(queries);
    meters.every(
        Duration.ofMillis(200),
        new StreamMeters(meters.registry(), !context.conf().contains(STREAM_ENDS))
            ::followActiveStream);

    meters.every(Duration.ofMillis(200), queries::look);

    var settings = new MetricsSettings(context.conf());
    settings
        .unknownKeys()
        .forEach(key -> log.error("{} is no setting of Sinkpool's, and has no effect", key));
    try {
      Duration interval = settings.interval();
      overdueAfter = settings.overdueAfter();
      if (settings.pushes()) {
        gateway = new Gateway(settings, () -> loads.samples(overdueAfter), this::others);
      }
      if (settings.serves()) {
        serve(new InetSocketAddress(settings.host(), settings.port()));
      }
      return Map.of(INTERVAL, interval.toString(), PUSHES, String.valueOf(settings.pushes()));
    } catch (RuntimeException e) {
      log.error(
          "metrics are off, since a setting in {}* is wrong: {}",
          MetricsSettings.PREFIX,
          Text.reason(e));
      return Map.of();
    }
  }

  private void serve(InetSocketAddress address) {
    String host = address.getHostString();
    try {
      endpoint =
          new Endpoint(
              address,
              () ->
                  Stream.concat(loads.samples(overdueAfter).stream(), others().stream()).toList());
      log.info("metrics are at http://{}:{}/metrics", host, endpoint.port());
    } catch (IOException e) {
      log.error("metrics cannot be served at {}:{}: {}", host, address.getPort(), Text.reason(e));
    }
  }

  /** All samples but those of loads. */
  private List<Sample> others() {
    return Stream.of(meters.samples(name -> true), queries.samples(), reports.samples())
        .flatMap(List::stream)
        .toList();
  }

  private void pushSoon() {
    Optional.ofNullable(gateway).ifPresent(Gateway::pushSoon);
  }

  /** A report is an executor's id and its samples. */
  @Override
  public Object receive(Object message) {
    List<?> report = (List<?>) message;
    reports.put(
        (String) report.get(0), ((List<?>) report.get(1)).stream().map(Sample::arrived).toList());
    return true;
  }

  @Override
  public void shutdown() {
    running = null;
    loads.abandon();
    Optional.ofNullable(gateway).ifPresent(open -> open.close(reports.ofLostExecutors()));
    Optional.ofNullable(endpoint).ifPresent(Endpoint::close);
    meters.close();
  }
}
