// needs: history
package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pipeline.Pipeline;
import dev.sinkpool.pipeline.Stop;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.Ports;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The commands, keys and meters of release 1.0.0. Add to these at each release, and remove nothing.
 */
class ReleasedNamesTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "run a --once",
        "check a",
        "demo --records 1 --watch",
        "patterns",
        "--help",
        "run -h"
      })
  void commandsAndFlagsStay(String line) {
    assertThatCode(() -> Main.commandLine().parseArgs(line.split(" "))).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "type = files, path = in, max-batch-size = 1MiB, settle-time = 1s, name = a",
        "type = kafka, bootstrap-servers = \"localhost:1\", topics = [a], properties.a = b, allow-data-loss = true, name = a",
        "type = socket, host = localhost, port = 1"
      })
  void keysStay(String source, @TempDir Path directory) throws IOException {
    Files.createDirectory(directory.resolve("in"));
    Path file =
        Files.writeString(
            directory.resolve("pipeline.conf"),
            Files.readString(Path.of("src/test/resources/released-keys.conf"))
                + "sinkpool.source { max-record-size = 1MiB, "
                + source
                + " }");

    assertThatCode(() -> PipelineModule.load(file)).doesNotThrowAnyException();
  }

  @Test
  void metersKeepTheirNamesAndLabels(@TempDir Path directory) throws Exception {
    int port = Ports.free();
    Workspace workspace = new Workspace(directory);
    Stop stop = new Stop();
    try (var server = new LineCollector()) {
      Pipeline pipeline =
          PipelineModule.load(
              workspace.pipeline(
                  "source { type = files, path = in }, metrics.port = %d, sinks.pinned { type = tcp, host = localhost, port = %d }",
                  port, server.port()));
      var running =
          new FutureTask<>(
              () -> {
                pipeline.run(false, stop, System.out);
                return true;
              });
      new Thread(running).start();
      try {
        await()
            .atMost(Duration.ofSeconds(60))
            .ignoreExceptions()
            .untilAsserted(() -> assertThat(scrape(port)).contains(series()));
      } finally {
        stop.request();
        running.get();
      }
    }
  }

  private static String[] series() {
    Stream<String> ofASink =
        Stream.of(
                """
        pool_connections_active pool_connections_idle pool_connections_max pool_waiters
        pool_connections_opened_total pool_borrow_wait_seconds_count pool_borrow_wait_seconds_max
        pool_borrow_timeouts_total pool_leaks_total records_written_total written_bytes_total
        flush_duration_seconds_sum commit_duration_seconds_sum retries_total dead_letters_total
        replays_skipped_total last_success_timestamp_seconds"""
                    .split("\\s+"))
            .map(name -> name + "{%s,%s}");
    Stream<String> others =
        Stream.of(
            "pool_connections_closed_total{%s,reason=\"idle\",%s}",
            "failures_total{%s,kind=\"bad_record\",%s}",
            "batch_duration_seconds{%s}",
            "batch_interval_seconds{%s}",
            "batch_scheduling_delay_seconds{%s}");
    return Stream.concat(ofASink, others)
        .map(name -> "\nsinkpool_" + name.formatted("executor=\"driver\"", "sink=\"pinned\""))
        .toArray(String[]::new);
  }

  private static String scrape(int port) throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
