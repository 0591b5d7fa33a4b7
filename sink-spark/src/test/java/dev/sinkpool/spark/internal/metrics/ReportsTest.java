package dev.sinkpool.spark.internal.metrics;

import static org.assertj.core.api.Assertions.assertThat;

import io.micrometer.core.instrument.Timer;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.scheduler.SparkListenerExecutorRemoved;
import org.junit.jupiter.api.Test;

class ReportsTest {
  private final Reports reports = new Reports();

  private static Sample sample(String name, int value) {
    return Sample.gauge(name, "help", Map.of("executor", "1"), value);
  }

  @Test
  void aReportReplacesOnlyTheSeriesThatItHolds() {
    reports.put("1", List.of(sample("a", 5), sample("b", 0)));
    reports.put("1", List.of(sample("a", 7)));

    assertThat(reports.samples()).containsExactly(sample("a", 7), sample("b", 0));
  }

  @Test
  void aLostExecutorsSeriesStayAwayButForItsTotals() {
    reports.put("1", List.of(sample("a", 5), sample("sinkpool_records_written", 3)));
    reports.onExecutorRemoved(new SparkListenerExecutorRemoved(0, "1", "killed"));
    reports.put("1", List.of(sample("a", 6)));

    assertThat(reports.samples()).isEmpty();
    assertThat(reports.ofLostExecutors()).containsExactly(sample("sinkpool_records_written", 3));
  }

  @Test
  void everyKindOfMeterArrivesAsItWasSent() {
    var registry = new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
    registry.counter("things", "sink", "a \"b\"").increment(3);
    Timer timer =
        Timer.builder("waits")
            .serviceLevelObjectives(Duration.ofSeconds(1), Duration.ofSeconds(5))
            .register(registry);
    Stream.of(1, 2, 9).map(Duration::ofSeconds).forEach(timer::record);

    List<Sample> arrived =
        Sample.of(registry.getPrometheusRegistry().scrape()).stream()
            .map(Sample::forTravel)
            .map(Sample::arrived)
            .toList();

    assertThat(PrometheusTextFormatWriter.create().toDebugString(Sample.snapshots(arrived)).lines())
        .contains("waits_seconds_bucket{le=\"5.0\"} 2")
        .containsExactlyElementsOf(registry.scrape().lines().toList());
  }
}
