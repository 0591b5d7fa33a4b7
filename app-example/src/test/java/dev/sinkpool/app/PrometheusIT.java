package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real Prometheus, with the files of ops/, scrapes two executor JVMs. */
@Tag("interop")
class PrometheusIT {
  private final int metricsPort = Ports.free();

  @BeforeAll
  static void needsPrometheus() {
    assumeTrue(Daemon.find("prometheus").isPresent(), "prometheus is not installed");
  }

  @Test
  void everyQueryOfTheDashboardHasDataAndTheCountersMatchTheTable(@TempDir Path directory)
      throws Exception {
    Workspace workspace = new Workspace(directory);

    try (var postgres = new PostgresServer();
        var prometheus = new Prometheus(directory, metricsPort, Ports.free())) {
      postgres.execute("create table t (id int, v text)");
      workspace.pipeline(
          "source { type = files, path = in }, dead-letter-dir = rejected, metrics.port = %d\nsinks.t { type = jdbc, url = \"%s\", table = t, pool.idle-timeout = 5s }",
          metricsPort, postgres.url());
      AtomicInteger dropped = new AtomicInteger();
      try (var app = AppProcess.submit(workspace, List.of())) {
        await()
            .atMost(Duration.ofMinutes(2))
            .pollInterval(Duration.ofMillis(500))
            .ignoreExceptions()
            .until(
                () -> {
                  workspace.drop(
                      Workspace.records(0, 100), Workspace.records(0, 100), List.of("not JSON"));
                  dropped.addAndGet(200);
                  return prometheus
                          .query("increase(sinkpool_records_written_total{sink='t'}[1m]) > 1000")
                          .size()
                      == 2;
                });
        JsonNode dashboard = Prometheus.dashboard();
        assertThat(dashboard.findValuesAsText("expr"))
            .filteredOn(
                expression ->
                    !expression.matches(
                        "sinkpool_backlog_offsets.*|.*sinkpool_(query_failed|load_\\w+)\\{.*"))
            .hasSizeGreaterThan(15)
            .allSatisfy(
                expression -> {
                  assertThat(prometheus.panel(expression, ".*"))
                      .as(expression)
                      .anyMatch(value -> !value.equals("NaN"));
                  assertThat(prometheus.panel(expression, "another")).as(expression).isEmpty();
                });
        assertThat(dashboard.get("panels"))
            .filteredOn(panel -> !panel.get("type").asText().equals("row"))
            .allMatch(
                panel ->
                    panel.hasNonNull("description")
                        && panel.at("/fieldConfig/defaults/unit").isTextual());
        Prometheus.lint(metricsPort);

        await("every record to be in the table, and counted")
            .atMost(Duration.ofMinutes(1))
            .untilAsserted(
                () ->
                    assertThat(prometheus.query("sum(sinkpool_records_written_total{sink='t'})"))
                        .isEqualTo(postgres.rows("select count(*) from t"))
                        .containsExactly(dropped.toString()));
        await("idle connections to close, with no task running")
            .atMost(Duration.ofMinutes(1))
            .until(
                () ->
                    prometheus
                        .query(
                            "sum(sinkpool_pool_connections_idle{sink='t'} + sinkpool_pool_connections_active)")
                        .equals(List.of("0")));

        app.executors().get(0).destroyForcibly();
        await("a lost executor's series to go")
            .atMost(Duration.ofMinutes(1))
            .until(
                () -> prometheus.query("sinkpool_records_written_total{sink='t'} > 0").size() == 1);
      }
    }
  }

  @Test
  void aQueryShowsWhetherItKeepsUpAndItsBacklog(@TempDir Path directory) throws Exception {
    try (var postgres = new PostgresServer();
        var kafka = new KafkaBroker();
        var prometheus = new Prometheus(directory, metricsPort, Ports.free())) {
      kafka.createTopic("events", 1);
      kafka.send("events", Workspace.records(0, 5_000));
      List<String> options =
          List.of(
              "--master",
              "local[2]",
              "--conf",
              "spark.plugins=dev.sinkpool.spark.MetricsPlugin",
              "--conf",
              "spark.sinkpool.metrics.port=" + metricsPort,
              "--conf",
              "spark.chaos.maxOffsetsPerTrigger=10");
      try (var app =
          AppProcess.submitJob(
              new Workspace(directory),
              options,
              ChaosQuery.class,
              kafka.bootstrapServers(),
              postgres.url(),
              postgres.url())) {
        List<String> expressions =
            Prometheus.dashboard().findValuesAsText("expr").stream()
                .filter(
                    expression -> expression.matches(".*sinkpool_(query_batch|backlog_offsets).*"))
                .toList();
        assertThat(expressions).hasSize(4);
        await()
            .atMost(Duration.ofMinutes(2))
            .ignoreExceptions()
            .untilAsserted(
                () ->
                    assertThat(expressions)
                        .allSatisfy(
                            expression ->
                                assertThat(prometheus.panel(expression, "127.0.0.1:" + metricsPort))
                                    .as(() -> expression + app.output())
                                    .isNotEmpty()
                                    .allSatisfy(
                                        value ->
                                            assertThat(Double.valueOf(value))
                                                .isStrictlyBetween(0.0, 5_000.0))));
        Prometheus.lint(metricsPort);
      }
    }
  }
}
