package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A real Prometheus, with the files of ops/, scrapes two executor JVMs. */
@Tag("interop")
class PrometheusIT {
  private static final Path OPS = Path.of("../ops").toAbsolutePath();
  private static final ObjectMapper JSON = new ObjectMapper();
  private final int port = Ports.free();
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
        var prometheus = prometheus(directory)) {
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
                  return query("increase(sinkpool_records_written_total{sink='t'}[1m]) > 1000")
                          .size()
                      == 2;
                });
        JsonNode dashboard = dashboard();
        assertThat(dashboard.findValuesAsText("expr"))
            .filteredOn(expression -> !expression.startsWith("sinkpool_backlog_offsets"))
            .hasSizeGreaterThan(15)
            .allSatisfy(
                expression -> {
                  assertThat(panel(expression, ".*"))
                      .as(expression)
                      .anyMatch(value -> !value.equals("NaN"));
                  assertThat(panel(expression, "another")).as(expression).isEmpty();
                });
        assertThat(dashboard.get("panels"))
            .filteredOn(panel -> !panel.get("type").asText().equals("row"))
            .allMatch(
                panel ->
                    panel.hasNonNull("description")
                        && panel.at("/fieldConfig/defaults/unit").isTextual());
        promtool(get(metricsPort, "/metrics"), "check", "metrics");

        await("every record to be in the table, and counted")
            .atMost(Duration.ofMinutes(1))
            .untilAsserted(
                () ->
                    assertThat(query("sum(sinkpool_records_written_total{sink='t'})"))
                        .isEqualTo(postgres.rows("select count(*) from t"))
                        .containsExactly(dropped.toString()));
        await("idle connections to close, with no task running")
            .atMost(Duration.ofMinutes(1))
            .until(
                () ->
                    query(
                            "sum(sinkpool_pool_connections_idle{sink='t'} + sinkpool_pool_connections_active)")
                        .equals(List.of("0")));

        app.executors().get(0).destroyForcibly();
        await("a lost executor's series to go")
            .atMost(Duration.ofMinutes(1))
            .until(() -> query("sinkpool_records_written_total{sink='t'} > 0").size() == 1);
      }
    }
  }

  @Test
  void aQueryShowsWhetherItKeepsUpAndItsBacklog(@TempDir Path directory) throws Exception {
    try (var postgres = new PostgresServer();
        var kafka = new KafkaBroker();
        var prometheus = prometheus(directory)) {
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
            dashboard().findValuesAsText("expr").stream()
                .filter(expression -> expression.matches(".*sinkpool_(query|backlog_offsets).*"))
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
                                assertThat(panel(expression, "127.0.0.1:" + metricsPort))
                                    .as(() -> expression + app.output())
                                    .isNotEmpty()
                                    .allSatisfy(
                                        value ->
                                            assertThat(Double.valueOf(value))
                                                .isStrictlyBetween(0.0, 5_000.0))));
        promtool(get(metricsPort, "/metrics"), "check", "metrics");
      }
    }
  }

  private Daemon prometheus(Path directory) throws IOException {
    Path config =
        Files.writeString(
            directory.resolve("prometheus.yml"),
            Files.readString(OPS.resolve("prometheus/prometheus.yml"))
                .replace("9464", "" + metricsPort)
                .replace(": 5s", ": 1s"));
    Files.copy(OPS.resolve("prometheus/alerts.yml"), directory.resolve("alerts.yml"));
    return new Daemon(
        port,
        directory.resolve("prometheus.log"),
        "prometheus",
        "--config.file=" + config,
        "--storage.tsdb.path=" + directory.resolve("tsdb"),
        "--web.listen-address=127.0.0.1:" + port);
  }

  private static JsonNode dashboard() throws IOException {
    return JSON.readTree(OPS.resolve("grafana/sinkpool.json").toFile());
  }

  /** Asks as Grafana would, with one application picked. */
  private List<String> panel(String expression, String application) throws IOException {
    return query(
        expression
            .replace("$__rate_interval", "1m")
            .replace("$application", application)
            .replaceAll("\\$(sink|executor)", ".*"));
  }

  private List<String> query(String expression) throws IOException {
    return JSON
        .readTree(get(port, "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8)))
        .findValues("value")
        .stream()
        .map(sample -> sample.get(1).asText())
        .toList();
  }

  private static String get(int port, String path) throws IOException {
    try (InputStream in = URI.create("http://127.0.0.1:" + port + path).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static void promtool(String input, String... arguments) throws Exception {
    Process promtool =
        new ProcessBuilder(Stream.concat(Stream.of("promtool"), Stream.of(arguments)).toList())
            .directory(OPS.resolve("prometheus").toFile())
            .redirectErrorStream(true)
            .start();
    try (OutputStream in = promtool.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    String output = new String(promtool.getInputStream().readAllBytes(), UTF_8);
    assertThat(promtool.waitFor()).as(output).isZero();
  }
}
