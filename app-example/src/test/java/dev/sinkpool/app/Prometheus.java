package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/**
 * A real Prometheus with the files of ops/. It scrapes each second, and its alerts wait for seconds
 * only.
 */
final class Prometheus implements AutoCloseable {
  private static final Path OPS = Path.of("../ops").toAbsolutePath();
  private static final ObjectMapper JSON = new ObjectMapper();

  private final int port = Ports.free();
  private final Daemon daemon;

  Prometheus(Path directory, int driverPort, int gatewayPort) throws IOException {
    Path config =
        Files.writeString(
            directory.resolve("prometheus.yml"),
            Files.readString(OPS.resolve("prometheus/prometheus.yml"))
                .replace(":9464\"", ":" + driverPort + "\"")
                .replace(":9091\"", ":" + gatewayPort + "\"")
                .replaceAll(": 1?5s", ": 1s"));
    Files.writeString(
        directory.resolve("alerts.yml"),
        Files.readString(OPS.resolve("prometheus/alerts.yml"))
            .replaceAll("for: (\\d+)m", "for: $1s")
            .replaceAll("push_time_seconds > \\d+", "push_time_seconds > 20"));
    daemon =
        new Daemon(
            port,
            directory.resolve("prometheus.log"),
            "prometheus",
            "--config.file=" + config,
            "--storage.tsdb.path=" + directory.resolve("tsdb"),
            "--web.listen-address=127.0.0.1:" + port);
  }

  static JsonNode dashboard() throws IOException {
    return JSON.readTree(OPS.resolve("grafana/sinkpool.json").toFile());
  }

  /** The values, as Grafana would ask for them with one application picked. */
  List<String> panel(String expression, String application) throws IOException {
    return query(filledIn(expression, application, ".*"));
  }

  static String filledIn(String expression, String application, String sink) {
    return expression
        .replace("$__rate_interval", "1m")
        .replace("$application", application)
        .replace("$sink", sink)
        .replace("$executor", ".*");
  }

  /** Each result, as the values of these labels and then its own. */
  List<String> query(String expression, String... labels) throws IOException {
    List<String> results = new ArrayList<>();
    String answer = get(port, "/api/v1/query?query=" + URLEncoder.encode(expression, UTF_8));
    for (JsonNode result : JSON.readTree(answer).at("/data/result")) {
      results.add(
          Stream.concat(
                  Stream.of(labels).map(label -> result.at("/metric/" + label)),
                  Stream.of(result.at("/value/1")))
              .map(JsonNode::asText)
              .collect(joining(" ")));
    }
    return results;
  }

  /** Stands still during the work, which so falls between two scrapes. */
  void betweenTwoScrapes(ThrowingCallable work) throws Throwable {
    signal("-STOP");
    try {
      work.call();
    } finally {
      signal("-CONT");
    }
  }

  private void signal(String name) throws Exception {
    assertThat(new ProcessBuilder("kill", name, String.valueOf(daemon.pid())).start().waitFor())
        .isZero();
  }

  /** Has promtool check the meters of a driver. */
  static void lint(int driverPort) throws Exception {
    Process promtool =
        new ProcessBuilder("promtool", "check", "metrics").redirectErrorStream(true).start();
    try (OutputStream in = promtool.getOutputStream()) {
      in.write(get(driverPort, "/metrics").getBytes(UTF_8));
    }
    String output = new String(promtool.getInputStream().readAllBytes(), UTF_8);
    assertThat(promtool.waitFor()).as(output).isZero();
  }

  private static String get(int port, String path) throws IOException {
    try (InputStream in = URI.create("http://127.0.0.1:" + port + path).toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  @Override
  public void close() {
    daemon.close();
  }
}
