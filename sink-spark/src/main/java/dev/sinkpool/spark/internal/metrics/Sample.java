package dev.sinkpool.spark.internal.metrics;

import io.prometheus.metrics.model.snapshots.ClassicHistogramBucket;
import io.prometheus.metrics.model.snapshots.ClassicHistogramBuckets;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.DataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Exemplars;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot;
import io.prometheus.metrics.model.snapshots.HistogramSnapshot.HistogramDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Label;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricMetadata;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * One series at one moment. Unlike the snapshots of Prometheus's client, samples can travel, and be
 * merged and regrouped.
 *
 * @param value for a histogram, its sum
 * @param buckets for a histogram, the count of each bucket by its upper bound
 */
record Sample(
    Type type,
    String name,
    String help,
    Map<String, String> labels,
    double value,
    Map<Double, Long> buckets) {

  enum Type {
    GAUGE,
    COUNTER,
    HISTOGRAM
  }

  static Sample gauge(String name, String help, Map<String, String> labels, double value) {
    return new Sample(Type.GAUGE, name, help, labels, value, Map.of());
  }

  /** The same with one more label. An empty value is the same to Prometheus as none. */
  Sample with(String label, String text) {
    Map<String, String> more = new HashMap<>(labels);
    more.put(label, text);
    more.remove(label, "");
    return new Sample(type, name, help, more, value, buckets);
  }

  /** What tells its series from all others. */
  List<Object> series() {
    return List.of(name, labels);
  }

  /** It is made of classes that every class loader has. */
  List<Object> forTravel() {
    return List.of(type.name(), name, help, labels, value, buckets);
  }

  @SuppressWarnings("unchecked")
  static Sample arrived(Object travelled) {
    List<?> parts = (List<?>) travelled;
    return new Sample(
        Type.valueOf((String) parts.get(0)),
        (String) parts.get(1),
        (String) parts.get(2),
        (Map<String, String>) parts.get(3),
        (Double) parts.get(4),
        (Map<Double, Long>) parts.get(5));
  }

  static List<Sample> of(MetricSnapshots snapshots) {
    return snapshots.stream()
        .flatMap(
            meter -> meter.getDataPoints().stream().map(point -> of(meter.getMetadata(), point)))
        .toList();
  }

  private static Sample of(MetricMetadata meter, DataPointSnapshot point) {
    String name = meter.getPrometheusName();
    String help = String.valueOf(meter.getHelp());
    Map<String, String> labels =
        point.getLabels().stream().collect(Collectors.toMap(Label::getName, Label::getValue));
    if (point instanceof HistogramDataPointSnapshot histogram) {
      Map<Double, Long> buckets =
          histogram.getClassicBuckets().stream()
              .collect(
                  Collectors.toMap(
                      ClassicHistogramBucket::getUpperBound, ClassicHistogramBucket::getCount));
      return new Sample(Type.HISTOGRAM, name, help, labels, histogram.getSum(), buckets);
    }
    return point instanceof CounterDataPointSnapshot counter
        ? new Sample(Type.COUNTER, name, help, labels, counter.getValue(), Map.of())
        : gauge(name, help, labels, ((GaugeDataPointSnapshot) point).getValue());
  }

  static MetricSnapshots snapshots(Collection<Sample> samples) {
    return new MetricSnapshots(
        samples.stream().collect(Collectors.groupingBy(Sample::name)).values().stream()
            .map(Sample::snapshot)
            .toList());
  }

  private static MetricSnapshot snapshot(List<Sample> series) {
    Sample first = series.get(0);
    var meter = new MetricMetadata(first.name, first.help);
    return switch (first.type) {
      case GAUGE -> new GaugeSnapshot(meter, series.stream().map(Sample::asGauge).toList());
      case COUNTER -> new CounterSnapshot(meter, series.stream().map(Sample::asCounter).toList());
      case HISTOGRAM ->
          new HistogramSnapshot(meter, series.stream().map(Sample::asHistogram).toList());
    };
  }

  private GaugeDataPointSnapshot asGauge() {
    return new GaugeDataPointSnapshot(value, asLabels(), null);
  }

  private CounterDataPointSnapshot asCounter() {
    return new CounterDataPointSnapshot(value, asLabels(), null, 0);
  }

  private HistogramDataPointSnapshot asHistogram() {
    ClassicHistogramBuckets.Builder all = ClassicHistogramBuckets.builder();
    buckets.forEach(all::bucket);
    return new HistogramDataPointSnapshot(all.build(), value, asLabels(), Exemplars.EMPTY, 0);
  }

  private Labels asLabels() {
    Labels.Builder all = Labels.builder();
    labels.forEach(all::label);
    return all.build();
  }
}
