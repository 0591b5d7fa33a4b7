package dev.sinkpool.spark.internal.metrics;

import io.prometheus.metrics.exporter.pushgateway.Format;
import io.prometheus.metrics.exporter.pushgateway.PushGateway;
import io.prometheus.metrics.exporter.pushgateway.Scheme;
import io.prometheus.metrics.model.registry.MultiCollector;
import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.URI;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What a Pushgateway has of this application. It is not thread-safe.
 *
 * <p>A push replaces a group, so there is one for each sink of the application and one for each
 * table that it loads. Jobs of one name that write to other tables then leave each other alone, and
 * the next run takes the place of this one.
 */
final class GatewayGroups {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);

  /** The gauges that still hold once the application has ended. */
  private static final Pattern LASTING =
      Pattern.compile(".*_timestamp_seconds|sinkpool_(streams|query_failed)");

  private final MetricsSettings settings;
  private final URI url;
  private final Map<Map<String, String>, List<Sample>> pushed = new HashMap<>();

  /** The samples that share the labels of a group. */
  record Group(Map<String, String> labels, List<Sample> samples) {
    boolean isOfLoad() {
      return labels.containsKey("target");
    }

    /** Whether alerts would take its silence for the driver's death. */
    boolean hasStream() {
      return samples.stream()
          .anyMatch(
              sample ->
                  sample.name().equals(QueryMeters.FAILED)
                      || (sample.name().equals(QueryMeters.STREAMS) && sample.value() > 0));
    }

    boolean hasFailure() {
      return samples.stream().anyMatch(sample -> "failed".equals(sample.labels().get("outcome")));
    }
  }

  GatewayGroups(MetricsSettings settings) {
    this.settings = settings;
    this.url = settings.pushUrl();
  }

  /** The groups of loads that have changed. Failures come first, in case time runs out. */
  List<Group> dueOfLoads(List<Sample> samples) {
    return due(grouped(samples))
        .sorted(Comparator.comparing(group -> !group.hasFailure()))
        .toList();
  }

  /**
   * The same for all other samples, where streams come first. A group whose executor has gone is
   * ended.
   */
  List<Group> dueOfOthers(List<Sample> samples) {
    Map<Map<String, String>, List<Sample>> groups = grouped(samples);
    pushed.forEach(
        (labels, old) -> {
          if (!new Group(labels, old).isOfLoad()) {
            groups.putIfAbsent(labels, lasting(old));
          }
        });
    return due(groups).sorted(Comparator.comparing(group -> !group.hasStream())).toList();
  }

  private Stream<Group> due(Map<Map<String, String>, List<Sample>> groups) {
    return groups.entrySet().stream()
        .map(group -> new Group(group.getKey(), group.getValue()))
        .filter(group -> group.hasStream() || !group.samples().equals(pushed.get(group.labels())));
  }

  /**
   * The samples of a load are added to their group, which so keeps the outcome and success of an
   * earlier run.
   */
  void push(Group group) throws IOException {
    MultiCollector samples = () -> Sample.snapshots(group.samples());
    if (group.isOfLoad()) {
      exporterOf(group.labels()).pushAdd(samples);
    } else {
      exporterOf(group.labels()).push(samples);
    }
    pushed.put(group.labels(), group.samples());
  }

  /** A gateway that has restarted may have lost their latest values. */
  void forgetLoads() {
    pushed.entrySet().removeIf(group -> new Group(group.getKey(), group.getValue()).isOfLoad());
  }

  static List<Sample> lasting(List<Sample> samples) {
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

  @Override
  public String toString() {
    return "the Pushgateway at " + url;
  }
}
