package dev.sinkpool.spark.internal.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import dev.sinkpool.pool.commits.Counts;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class GatewayTest {
  private final List<String> taken = new CopyOnWriteArrayList<>();
  private final AtomicInteger refusals = new AtomicInteger();
  private final LoadMeters loads = new LoadMeters();
  private HttpServer server;

  @BeforeEach
  void start() throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        request -> {
          try (request) {
            String body = new String(request.getRequestBody().readAllBytes(), UTF_8);
            boolean refuses = refusals.getAndDecrement() > 0;
            if (!refuses) {
              taken.add(
                  request.getRequestURI().getPath()
                      + " "
                      + request.getRequestHeaders().getFirst("Authorization")
                      + " "
                      + body);
            }
            request.sendResponseHeaders(refuses ? 503 : 200, -1);
          }
        });
    server.start();
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  private Gateway gateway() {
    SparkConf conf =
        new SparkConf(false)
            .setAppName("a b+c")
            .set(
                "spark.sinkpool.metrics.push-url",
                "http://127.0.0.1:" + server.getAddress().getPort())
            .set("spark.sinkpool.metrics.push-user", "me")
            .set("spark.sinkpool.metrics.push-password", "pw");
    return new Gateway(new MetricsSettings(conf), () -> loads.samples(Duration.ZERO), List::of);
  }

  private static Supplier<List<LoadFigures>> load(String table, LoadFigures.State state) {
    Counts counts = state == LoadFigures.State.SUCCEEDED ? Counts.NONE : null;
    return () ->
        List.of(
            new LoadFigures(table, table, Instant.EPOCH, Map.of(), state, "append", 0, 0, counts));
  }

  @Test
  void pushesFailuresFirstUnderTheNamesAsTheyAreAndWithTheLogin() {
    loads.end(load("good", LoadFigures.State.SUCCEEDED));
    loads.end(load("bad", LoadFigures.State.FAILED));

    gateway().close(List.of());

    assertThat(taken)
        .first()
        .asString()
        .startsWith("/metrics/job/sinkpool/instance/a b+c/sink/bad/target/bad Basic bWU6cHc= ");
  }

  @Test
  void theLastPushOutlastsABriefOutageAndTellsOfALoadThatWasCutShort() {
    loads.begin(load("t", LoadFigures.State.RUNNING));
    Gateway gateway = gateway();
    await().until(() -> !taken.isEmpty());
    refusals.set(3);

    loads.abandon();
    gateway.close(List.of());

    assertThat(taken)
        .last()
        .asString()
        .contains("outcome=\"failed\"", "sinkpool_load_running{sink=\"t\",target=\"t\"} 0");
  }

  @Test
  void anOutcomeIsPushedAgainAtTheEndInCaseTheGatewayHasRestarted() {
    Gateway gateway = gateway();
    loads.end(load("t", LoadFigures.State.SUCCEEDED));
    gateway.pushLoads();
    await().until(() -> !taken.isEmpty());
    taken.clear();

    gateway.close(List.of());

    assertThat(taken).singleElement().asString().contains("outcome=\"succeeded\"");
  }
}
