package dev.sinkpool.testkit;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpServer;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.SharedClients;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * The kit passes a transport that connects lazily, through a shared client that it cannot close.
 */
class PlainHttpClientTest extends TransportContract<String> {
  private static final SharedClients<URI, HttpClient> CLIENTS =
      new SharedClients<>(url -> HttpClient.newHttpClient(), client -> {});

  private static final class Posting extends RequestConnection<String, String> {
    private final URI url;
    private final SharedClients.Share<HttpClient> shared;

    Posting(URI url) {
      this.url = url;
      this.shared = CLIENTS.take(url);
    }

    @Override
    protected String encode(String record) {
      return record;
    }

    @Override
    protected long sizeOf(String line) {
      return line.length();
    }

    @Override
    protected void write(Request<String> request) {
      var post =
          HttpRequest.newBuilder(url)
              .timeout(Duration.ofSeconds(1))
              .POST(HttpRequest.BodyPublishers.ofString(String.join("\n", request.records())));
      try {
        shared.client().send(post.build(), HttpResponse.BodyHandlers.discarding());
      } catch (IOException | InterruptedException e) {
        throw new TransientException("no answer", e);
      }
    }

    @Override
    public void close() {
      shared.close();
    }
  }

  @Override
  protected Target<String> newTarget() throws IOException {
    List<String> stored = new CopyOnWriteArrayList<>();
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            stored.addAll(
                new String(exchange.getRequestBody().readAllBytes(), UTF_8).lines().toList());
            exchange.sendResponseHeaders(204, -1);
          }
        });
    server.start();
    FaultProxy proxy = new FaultProxy(server.getAddress().getPort());

    return new Target<>() {
      @Override
      public ConnectionFactory<String> factory() {
        URI url = URI.create("http://127.0.0.1:" + proxy.port());
        return () -> new Posting(url);
      }

      @Override
      public String record(int number) {
        return "record " + number;
      }

      @Override
      public List<String> readBack() {
        return stored;
      }

      @Override
      public Optional<FaultProxy> proxy() {
        return Optional.of(proxy);
      }

      @Override
      public void close() {
        server.stop(0);
      }
    };
  }
}
