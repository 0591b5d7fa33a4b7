package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

class MetricsPluginTest {
  private final int port = Ports.free();
  @AutoClose final MemorySink<Object> memory = new MemorySink<>();

  private JavaSparkContext start() {
    return new JavaSparkContext(
        LocalSpark.conf()
            .set("spark.plugins", MetricsPlugin.class.getName())
            .set("spark.sinkpool.metrics.port", String.valueOf(port)));
  }

  private String get(String path) throws Exception {
    var response =
        HttpClient.newHttpClient()
            .send(
                HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + path)).build(),
                HttpResponse.BodyHandlers.ofString());
    return response.statusCode() + " " + response.body();
  }

  @Test
  void servesTheMetersThatTheDocsListAndTheHealthOfTheStream() throws Exception {
    try (var streaming = new JavaStreamingContext(start(), Durations.milliseconds(100))) {
      Sinks.write(TickStream.of(streaming), Sink.of("a \"quoted\"\nname", memory));
      streaming.start();
      await()
          .untilAsserted(
              () ->
                  assertThat(get("/metrics"))
                      .contains("sinkpool_batch_interval_seconds{executor=\"driver\"} 0.1")
                      .containsPattern(
                          "\nsinkpool_records_written_total\\Q{executor=\"driver\",sink=\"a \\\"quoted\\\"\\nname\"}\\E [1-9]"));
      assertThat(get("/health")).isEqualTo("200 ok\n");
      // A DStream has no meters of a query, a backlog or a load. Other tests see those.
      assertThat(
              names("(?m)^# TYPE (\\w+)", get("/metrics")).stream()
                  .filter(name -> !name.matches(".*_seconds_max|sinkpool_(query|backlog).*")))
          .containsExactlyInAnyOrderElementsOf(
              names(
                  "(?m)^\\| `(sinkpool_(?!query|backlog|load)\\w+)`",
                  Files.readString(Path.of("../docs/metrics.md"))));

      memory.refuse(record -> true);
      assertThatThrownBy(streaming::awaitTermination).isInstanceOf(BadRecordException.class);
      assertThat(get("/health")).startsWith("503 a batch was not delivered to a \"quoted\"");
    }
  }

  @Test
  void aPortThatIsTakenFailsNoWrite() throws IOException {
    try (var taken = new ServerSocket(port, 1, InetAddress.getLoopbackAddress());
        var spark = start()) {
      assertThat(Sinks.write(spark.parallelize(numbers(3)), Sink.of("unmetered", memory)).written())
          .isEqualTo(3);
    }
  }

  static List<String> names(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(found -> found.group(1)).toList();
  }
}
