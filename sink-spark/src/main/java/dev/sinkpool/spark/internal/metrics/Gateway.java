package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import io.prometheus.metrics.exporter.pushgateway.Format;
import io.prometheus.metrics.exporter.pushgateway.PushGateway;
import io.prometheus.metrics.exporter.pushgateway.Scheme;
import io.prometheus.metrics.model.registry.MultiCollector;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.time.Duration;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Pushes the meters to a Pushgateway, on a thread of its own.
 *
 * <p>A push replaces a group, so there is one for each sink of the application and one for each
 * table that it loads. Jobs of one name that write to other tables then leave each other alone, and
 * the next run takes the place of this one.
 */
final class Gateway {
  private static final Logger log = LoggerFactory.getLogger(Gateway.class);
  private static final Duration PERIOD = Duration.ofSeconds(5);
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  /** How long a write waits for the push of its outcome, and the application for its last push. */
  private static final Duration BRIEF_WAIT = Duration.ofSeconds(1);

  private static final Duration LAST_WAIT = Duration.ofSeconds(5);

  /** The gauges that still hold once the application has ended. */
  private static final Pattern LASTING =
      Pattern.compile(".*_timestamp_seconds|sinkpool_(streams|query_failed)");

  private final MetricsSettings settings;
  private final URI url;
  private final Supplier<List<Sample>> loads;
  private final Supplier<List<Sample>> others;
  private final ScheduledExecutorService thread = Deadline.clock("sinkpool-push");
  private final AtomicBoolean isDue = new AtomicBoolean();

  /** What the gateway has, by the labels of each group. */
  private final Map<Map<String, String>, List<Sample>> pushedLoads = new HashMap<>();

  private final Map<Map<String, String>, List<Sample>> pushedOthers = new HashMap<>();

  private volatile boolean isFailing;
  private volatile boolean isSlow;

  Gateway(MetricsSettings settings, Supplier<List<Sample>> loads, Supplier<List<Sample>> others) {
    this.settings = settings;
    this.url = settings.pushUrl();
    this.loads = loads;
    this.others = others;
    var unused =
        thread.scheduleWithFixedDelay(this::pushSoon, 0, PERIOD.toMillis(), TimeUnit.MILLISECONDS);
  }

  void pushSoon() {
    if (!isDue.getAndSet(true)) {
      var unused =
          submit(
              () -> {
                isDue.set(false);
                sendLoads();
                sendOthers(others.get());
              });
    }
  }

  /**
   * Waits for the push, since the JVM may be killed next; but not once the gateway has failed or
   * been slow.
   */
  void pushLoads() {
    Future<?> push = submit(this::sendLoads);
    if (!isFailing && !isSlow) {
      isSlow = !ends(push, BRIEF_WAIT);
    }
  }

  /** Pushes the last values, with some more. */
  void close(List<Sample> more) {
    Future<?> push =
        submit(
            () -> {
              sendLoads();
              sendOthers(lasting(Stream.concat(others.get().stream(), more.stream()).toList()));
            });
    thread.shutdown();
    if (!ends(push, isFailing ? BRIEF_WAIT : LAST_WAIT)) {
      log.warn("the Pushgateway at {} has not taken the last values of the meters in time", url);
    }
    thread.shutdownNow();
  }

  /**
   * These are added to their groups, which so keep the last outcome and success of an earlier run.
   */
  private void sendLoads() throws IOException {
    for (var group : grouped(loads.get()).entrySet()) {
      if (!group.getValue().equals(pushedLoads.get(group.getKey()))) {
        exporterOf(group.getKey()).pushAdd(collectorOf(group.getValue()));
        pushedLoads.put(group.getKey(), group.getValue());
      }
    }
  }

  /** The group of a stream is pushed even if it is unchanged, as a sign of life. */
  private void sendOthers(List<Sample> all) throws IOException {
    Map<Map<String, String>, List<Sample>> groups = grouped(all);
    pushedOthers.forEach((labels, old) -> groups.putIfAbsent(labels, lasting(old)));
    for (var group : groups.entrySet()) {
      List<Sample> samples = group.getValue();
      if (!samples.equals(pushedOthers.get(group.getKey()))
          || samples.stream()
              .anyMatch(
                  sample -> sample.name().equals(QueryMeters.STREAMS) && sample.value() > 0)) {
        exporterOf(group.getKey()).push(collectorOf(samples));
        pushedOthers.put(group.getKey(), samples);
      }
    }
  }

  private static List<Sample> lasting(List<Sample> samples) {
    return samples.stream()
        .filter(
            sample ->
                sample.type() != Sample.Type.GAUGE || LASTING.matcher(sample.name()).matches())
        .toList();
  }

  private static Map<Map<String, String>, List<Sample>> grouped(List<Sample> samples) {
    return samples.stream()
        .collect(
            Collectors.groupingBy(
                sample -> {
                  Map<String, String> labels = new TreeMap<>(sample.labels());
                  labels.keySet().retainAll(Set.of("sink", "target"));
                  return labels;
                },
                LinkedHashMap::new,
                Collectors.toList()));
  }

  private static MultiCollector collectorOf(List<Sample> samples) {
    return () -> Sample.snapshots(samples);
  }

  private PushGateway exporterOf(Map<String, String> group) {
    PushGateway.Builder exporter =
        PushGateway.builder()
            .scheme(Scheme.fromString(url.getScheme().toLowerCase(Locale.ROOT)))
            .address(url.getRawAuthority() + url.getRawPath())
            .format(Format.PROMETHEUS_TEXT)
            .connectionTimeout(TIMEOUT)
            .readTimeout(TIMEOUT)
            // It writes a space in a label as a plus, which the gateway takes for a plus.
            .connectionFactory(
                place ->
                    (HttpURLConnection)
                        URI.create(place.toString().replace("+", "%20")).toURL().openConnection())
            .job("sinkpool")
            .groupingKey("instance", settings.application());
    group.forEach(exporter::groupingKey);
    if (!settings.pushUser().isEmpty()) {
      exporter.basicAuth(settings.pushUser(), settings.pushPassword());
    }
    return exporter.build();
  }

  private interface Pushes {
    void run() throws IOException;
  }

  private Future<?> submit(Pushes pushes) {
    try {
      return thread.submit(() -> attempt(pushes));
    } catch (RejectedExecutionException closed) {
      return CompletableFuture.completedFuture(true);
    }
  }

  private void attempt(Pushes pushes) {
    try {
      pushes.run();
      isFailing = false;
    } catch (IOException | RuntimeException e) {
      if (!isFailing) {
        log.warn(
            "metrics do not reach the Pushgateway at {}, and the writes go on: {}",
            url,
            Text.reason(e));
      }
      isFailing = true;
    }
  }

  private static boolean ends(Future<?> push, Duration limit) {
    try {
      var unused = push.get(limit.toMillis(), TimeUnit.MILLISECONDS);
      return true;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return true;
    } catch (ExecutionException | TimeoutException e) {
      return false;
    }
  }
}
