package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What bin/new-job and bin/new-sink make, built outside the checkout and run under SparkSubmit. */
@Tag("installed")
class GeneratedProjectsIT {
  @TempDir Path directory;

  private void succeed(String... command) throws Exception {
    try (var process = AppProcess.command(new Workspace(directory), command)) {
      process.process.waitFor(10, TimeUnit.MINUTES); // A first build downloads its dependencies.
      process.assertExits(0);
    }
  }

  private static String inCheckout(String file) {
    return Path.of("..", file).toAbsolutePath().toString();
  }

  @Test
  void aJobPassesItsBuildAndServesTheMetricsOfItsExecutors() throws Exception {
    succeed(inCheckout("bin/new-job"), "my-orders", "--into", "my job");
    succeed("mvn", "-B", "-ntp", "-f", "my job", "verify");
    Path job = directory.resolve("my job");
    assertThat(
            Files.readAllLines(job.resolve("src/main/java/com/example/myorders/MyOrdersJob.java")))
        .hasSizeLessThan(200);
    assertThat(job.resolve("ops/grafana/sinkpool.json")).exists();
    assertThat(job.resolve("target/surefire-reports/com.example.myorders.MyOrdersJobTest.txt"))
        .content()
        .contains("Tests run: 1, Failures: 0, Errors: 0, Skipped: 0");

    Workspace workspace = new Workspace(directory);
    workspace.drop(List.of("{\"id\": 1, \"item\": \" tea\"}", "{\"id\": 2, \"item\": \"milk\"}"));
    int port = Ports.free();
    try (var postgres = new PostgresServer()) {
      Files.writeString(
          directory.resolve("job.conf"),
          Files.readString(job.resolve("job.conf"))
              + "metrics.port = %d, sink.url = \"%s\"".formatted(port, postgres.url()));
      try (var app =
          AppProcess.submit(
              workspace,
              List.of("--conf", "spark.ui.enabled=false"),
              List.of(job + "/target/my-orders.jar", "job.conf"))) {
        await()
            .atMost(Duration.ofMinutes(2))
            .failFast(() -> assertThat(app.process.isAlive()).as(app::output).isTrue())
            .ignoreExceptions()
            .untilAsserted(
                () ->
                    assertThat(scrape(port))
                        .containsPattern(
                            "sinkpool_records_written_total\\{executor=\"\\d+\",sink=\"my-orders\"} 2"));
      }
      assertThat(postgres.number("select count(*) from orders where item in ('tea', 'milk')"))
          .isEqualTo(2);
    }
  }

  private static String scrape(int port) throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Test
  void aTransportPassesTheContractWorksBesideTheBundleAndDoesNotCompileWithWhatThatRelocates()
      throws Exception {
    succeed(inCheckout("bin/new-sink"), "log", "--into", "my sink");
    succeed("mvn", "-B", "-ntp", "-f", "my sink", "verify");
    Path code = directory.resolve("my sink/src/main/java/com/example/log");
    String source =
        Files.readString(code.resolve("LogType.java"))
            + Files.readString(code.resolve("LogConnection.java"));
    assertThat(source.lines()).hasSizeLessThanOrEqualTo(100);
    Path jar =
        Files.copy(directory.resolve("my sink/target/sink-log.jar"), directory.resolve("log.jar"));
    Path out = directory.resolve("out.jsonl");
    try (var app =
        AppProcess.submitJob(
            new Workspace(directory),
            List.of(),
            List.of(jar.toString()),
            SqlJob.class,
            "select id from range(3)|type=log|path=" + out)) {
      app.assertExits(0);
    }
    assertThat(Files.readAllLines(out))
        .containsExactlyInAnyOrder("{\"id\":0}", "{\"id\":1}", "{\"id\":2}");

    Files.writeString(
        directory.resolve("my sink/src/main/java/Own.java"),
        "class Own { Object config = com.typesafe.config.ConfigFactory.empty(); }");
    try (var build =
        AppProcess.command(
            new Workspace(directory), "mvn", "-B", "-ntp", "-f", "my sink", "compile")) {
      build.assertExits(1);
      assertThat(build.output()).contains("package com.typesafe.config does not exist");
    }
  }
}
