package dev.sinkpool.spark.internal.metrics;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.sinkpool.api.support.Deadline;
import io.prometheus.metrics.expositionformats.PrometheusTextFormatWriter;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;

/** {@code /metrics} and {@code /health}, on the JDK's own HTTP server. */
final class Endpoint implements AutoCloseable {
  private final HttpServer server;
  private final Supplier<List<Sample>> samples;
  private final ExecutorService workers =
      Executors.newFixedThreadPool(4, task -> Deadline.daemon(task, "sinkpool-endpoint"));

  Endpoint(InetSocketAddress address, Supplier<List<Sample>> samples) throws IOException {
    this.samples = samples;
    this.server = HttpServer.create(address, 0);
    server.setExecutor(workers);
    server.createContext("/", this::answer);
    // The server's thread is a daemon only if the one that starts it is.
    CompletableFuture.runAsync(server::start, workers).join();
  }

  int port() {
    return server.getAddress().getPort();
  }

  private void answer(HttpExchange exchange) throws IOException {
    switch (exchange.getRequestURI().getPath()) {
      case "/metrics" ->
          reply(
              exchange,
              200,
              PrometheusTextFormatWriter.create().toDebugString(Sample.snapshots(samples.get())));
      case "/health" -> {
        Optional<String> problem = Health.problem();
        reply(exchange, problem.isPresent() ? 503 : 200, problem.orElse("ok") + "\n");
      }
      default -> reply(exchange, 404, "try /metrics or /health\n");
    }
  }

  private static void reply(HttpExchange exchange, int status, String text) throws IOException {
    try (exchange) {
      byte[] body = exchange.getRequestMethod().equals("HEAD") ? new byte[0] : text.getBytes(UTF_8);
      exchange.getResponseHeaders().set("Content-Type", "text/plain; version=0.0.4; charset=utf-8");
      exchange.sendResponseHeaders(status, body.length == 0 ? -1 : body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.stop(0);
    workers.shutdownNow();
  }
}
