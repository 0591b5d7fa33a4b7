package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.awaitility.core.ThrowingRunnable;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Jobs in processes of their own, beside a real Pushgateway and Prometheus with the files of ops/.
 */
@Tag("interop")
class PushgatewayIT {
  private static final String NIGHTLY = "nightly orders+more";
  private static final String PLUGIN = "spark.plugins=dev.sinkpool.spark.MetricsPlugin";

  private final int gatewayPort = Ports.free();
  private final int driverPort = Ports.free();

  @TempDir Path directory;
  @AutoClose PostgresServer postgres;
  @AutoClose Daemon gateway;
  @AutoClose Prometheus prometheus;

  @BeforeAll
  static void needsItsServers() {
    assumeTrue(
        Stream.of("prometheus", "prometheus-pushgateway")
            .allMatch(name -> Daemon.find(name).isPresent()),
        "prometheus or prometheus-pushgateway is not installed");
  }

  @BeforeEach
  void start() throws IOException {
    postgres = new PostgresServer();
    gateway =
        new Daemon(
            gatewayPort,
            directory.resolve("gateway.log"),
            "prometheus-pushgateway",
            "--persistence.file=",
            "--web.listen-address=127.0.0.1:" + gatewayPort);
    prometheus = new Prometheus(directory, driverPort, gatewayPort);
    eventually(() -> assertThat(prometheus.query("count(up)")).containsExactly("2"));
  }

  @Test
  void batchJobsThatEndBetweenTwoScrapesShowTheirCountsAndOnlyAFailureAlerts() throws Throwable {
    postgres.execute(
        "create table orders (id int primary key, v int); create table log (id int check (id > 1))");
    postgres.execute("insert into orders select n, 0 from generate_series(0, 999) n");
    String sync = "orders:sync:select id, if(id < 30, 1, 0) v from range(10, 1005)";

    // It has two executors, and ends with an append, which only they have counted.
    run(0, List.of(), sync, "log:insert:select id from range(0, 500, 1, 4)");

    eventually(
        () -> assertThat(counts("orders")).containsExactly("995", "0", "5", "20", "10", "970"));
    assertThat(counts("log")).containsExactly("498", "2", "498", "0", "0", "0");
    assertThat(panel("Did each table load?", 0, "orders", "instance", "outcome", "way"))
        .singleElement()
        .asString()
        .startsWith(NIGHTLY + " succeeded difference ");
    assertThat(panel("Is any being rejected?", 0, ".*", "sink")).containsExactly("log 2");
    assertThat(panel("Rows staged", 0, "orders")).containsExactly("995");
    assertThat(panel("Rows changed", 0, "orders", "kind"))
        .containsExactlyInAnyOrder("inserted 5", "updated 20", "deleted 10");
    assertThat(panel("Time by phase", 0, "orders", "phase").toString())
        .contains("staging", "comparing", "publishing");
    assertThat(panel("Is data arriving?", 0, ".*")).isEmpty();
    assertThat(
            prometheus.query(
                "sum by (sink) (sinkpool_records_written_total{sink=~'log|orders'})", "sink"))
        .containsExactlyInAnyOrder("log 498", "orders 995");
    List<String> lastSuccess = panel("Did each table load?", 1, "orders");
    List<String> groups = prometheus.query("count(push_time_seconds)");

    run(1, List.of("--master", "local[2]"), "orders:sync:select 1 id, 1 v");

    eventually(
        () ->
            assertThat(alerts("ALERTS"))
                .containsExactly("SinkpoolLoadFailed " + NIGHTLY + " orders 1"));
    assertThat(panel("Did each table load?", 1, "orders")).hasSize(1).isEqualTo(lastSuccess);
    assertThat(counts("orders")).isEmpty();
    assertThat(counts("log")).startsWith("498");

    run(
        0,
        List.of("--master", "local[2]", "--conf", "spark.sinkpool.metrics.overdue-after=10s"),
        sync);

    eventually(
        () ->
            assertThat(alerts("ALERTS"))
                .containsExactly("SinkpoolLoadOverdue " + NIGHTLY + " orders 1"));
    assertThat(counts("orders")).containsExactly("995", "0", "0", "0", "0", "995");
    assertThat(prometheus.query("count(push_time_seconds)")).isEqualTo(groups);
    assertThat(alerts("last_over_time(ALERTS[1h])")).hasSize(2);
  }

  @Test
  void aQueryThatDiesAlertsWhileItsDriverLivesAndOneThatIsKilledAlertsToo() throws Exception {
    postgres.execute("create table ids (id int check (id > 0))");
    Path in = Files.createDirectories(directory.resolve("in"));
    Files.writeString(in.resolve("good"), "1\n2\n3\n");
    List<String> options = List.of("--master", "local[2]");

    try (var job = submit(options, "stream")) {
      eventually(
          () ->
              assertThat(prometheus.query("sinkpool_records_written_total{sink='ids'}"))
                  .containsExactly("3"));
      assertThat(panel("Is it keeping up?", 0, "ids")).hasSize(1);
      assertThat(alerts("ALERTS{alertname!='SinkpoolFallingBehind'}")).isEmpty();

      Files.move(Files.writeString(directory.resolve("bad"), "-1\n"), in.resolve("bad"));

      eventually(
          () ->
              assertThat(alerts("ALERTS"))
                  .containsExactly("SinkpoolQueryFailed " + NIGHTLY + " ids 1"));
      assertThat(panel("Is it keeping up?", 0, "ids")).isEmpty();
      assertThat(panel("Is it keeping up?", 1, "ids", "query")).containsExactly("ids -1");
      assertThat(job.process.isAlive()).isTrue();
    }

    postgres.execute("alter table ids drop constraint ids_id_check");
    try (var again = submit(options, "stream")) {
      eventually(
          () -> {
            assertThat(prometheus.query("sinkpool_query_failed", "sink")).containsExactly("ids 0");
            assertThat(panel("Is it keeping up?", 0, "ids")).hasSize(1);
            assertThat(alerts("ALERTS")).isEmpty();
          });
    }
    eventually(
        () ->
            assertThat(alerts("ALERTS{alertstate='firing'}"))
                .contains("SinkpoolDriverDown " + NIGHTLY + "  1"));
  }

  private void run(int status, List<String> options, String... steps) throws Throwable {
    prometheus.betweenTwoScrapes(
        () -> {
          try (var job = submit(options, steps)) {
            job.assertExits(status);
          }
        });
  }

  private AppProcess submit(List<String> more, String... steps) throws IOException {
    List<String> options = new ArrayList<>(more);
    options.addAll(
        List.of(
            "--name",
            NIGHTLY,
            "--conf",
            PLUGIN,
            "--conf",
            "spark.sinkpool.metrics.push-url=http://127.0.0.1:" + gatewayPort));
    return AppProcess.submitJob(
        new Workspace(directory),
        options,
        WatchedJob.class,
        Stream.concat(Stream.of(postgres.url()), Stream.of(steps)).toArray(String[]::new));
  }

  /** The table's columns from Written to Unchanged. */
  private List<String> counts(String sink) throws IOException {
    List<String> counts = new ArrayList<>();
    for (int column = 3; column < 9; column++) {
      counts.addAll(panel("Did each table load?", column, sink));
    }
    return counts;
  }

  private List<String> panel(String title, int target, String sink, String... labels)
      throws IOException {
    JsonNode panel =
        Prometheus.dashboard().findParents("gridPos").stream()
            .filter(each -> each.get("title").asText().equals(title))
            .findFirst()
            .orElseThrow();
    return prometheus.query(
        Prometheus.filledIn(panel.at("/targets/" + target + "/expr").asText(), ".*", sink), labels);
  }

  private List<String> alerts(String series) throws IOException {
    return prometheus.query(
        "group by (alertname, instance, sink) (" + series + ")", "alertname", "instance", "sink");
  }

  private static void eventually(ThrowingRunnable check) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInterval(Duration.ofMillis(500))
        .ignoreExceptions()
        .untilAsserted(check);
  }
}
