package dev.sinkpool.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class RecoveryInNewJvmTest {
  private static final int INTERVAL = 500;

  record Tick(long millis) {}

  /** The application: the checkpoint directory, the database's URL, and the port for metrics. */
  static final class Application {
    public static void main(String[] args) throws InterruptedException {
      JavaStreamingContext streaming =
          JavaStreamingContext.getOrCreate(
              args[0],
              () -> {
                var context =
                    new JavaStreamingContext(
                        LocalSpark.conf()
                            .set("spark.plugins", MetricsPlugin.class.getName())
                            .set("spark.sinkpool.metrics.port", args[2]),
                        Durations.milliseconds(INTERVAL));
                context.checkpoint(args[0]);
                Sinks.write(
                    TickStream.of(context).map(Tick::new),
                    Sink.of(
                        "ticks",
                        Jdbc.into(args[1], "ticks", Tick.class).build(),
                        LocalSpark.exactlyOnce()));
                return context;
              });
      streaming.start();
      streaming.awaitTermination();
    }

    private Application() {}
  }

  @Test
  void afterAKillTheSinkItsPoolAndItsMetersComeBackAndEachBatchArrivesOnce(@TempDir Path directory)
      throws Exception {
    int port = Ports.free();
    try (var postgres = new PostgresServer()) {
      postgres.execute("create table ticks (millis bigint)");
      for (int run = 0; run < 2; run++) {
        long before = postgres.number("select count(*) from ticks");
        Process jvm =
            new ProcessBuilder(
                    Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                    "@../bin/jvm.options",
                    "-XX:TieredStopAtLevel=1",
                    "-Djava.io.tmpdir=" + directory,
                    "-cp",
                    System.getProperty("java.class.path"),
                    Application.class.getName(),
                    directory.resolve("checkpoint").toString(),
                    postgres.url(),
                    String.valueOf(port))
                .redirectErrorStream(true)
                .redirectOutput(Path.of("target", "recovery-" + run + ".log").toFile())
                .start();
        try {
          await()
              .atMost(Duration.ofMinutes(1))
              .until(() -> postgres.number("select count(*) from ticks") >= before + 3);
          try (InputStream metrics =
              URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
            assertThat(new String(metrics.readAllBytes(), UTF_8))
                .contains(
                    "sinkpool_pool_connections_opened_total{executor=\"driver\",sink=\"ticks\"} 1");
          }
        } finally {
          jvm.destroyForcibly().waitFor();
        }
      }

      assertThat(
              postgres.rows(
                  "select distinct millis - lag(millis) over (order by millis) from ticks"))
          .containsOnly("null", String.valueOf(INTERVAL));
    }
  }
}
