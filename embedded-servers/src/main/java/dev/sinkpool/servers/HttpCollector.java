package dev.sinkpool.servers;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.zip.GZIPInputStream;

/** An HTTP API on loopback, whose answers its user decides. */
public final class HttpCollector implements AutoCloseable {
  static {
    System.setProperty("sun.net.httpserver.nodelay", "true"); // Or each answer waits 40 ms.
  }

  /** A request, with its body unpacked. */
  public record Post(String method, URI uri, Headers headers, String body) {
    public List<String> lines() {
      return body.lines().toList();
    }
  }

  /** An answer. */
  public record Reply(int status, String body, Map<String, String> headers) {
    public static final Reply OK = new Reply(200, "");

    public Reply(int status, String body) {
      this(status, body, Map.of());
    }
  }

  private final HttpServer server =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 512);
  private final ExecutorService workers =
      Executors.newCachedThreadPool(task -> new Thread(task, "http-collector"));
  private final AtomicInteger requests = new AtomicInteger();
  private volatile Function<Post, Reply> api = post -> Reply.OK;

  public HttpCollector() throws IOException {
    server.setExecutor(workers);
    server.createContext("/", this::serve);
    server.start();
  }

  /** From now on this answers each request. If it throws, the link is closed without an answer. */
  public void answer(Function<Post, Reply> newApi) {
    api = newApi;
  }

  public int port() {
    return server.getAddress().getPort();
  }

  public String url() {
    return "http://127.0.0.1:" + port() + "/records";
  }

  /** How many have arrived, with the one that is being answered. */
  public int requests() {
    return requests.get();
  }

  private void serve(HttpExchange exchange) throws IOException {
    try (exchange) {
      Headers headers = exchange.getRequestHeaders();
      InputStream in =
          headers.containsKey("Content-Encoding")
              ? new GZIPInputStream(exchange.getRequestBody())
              : exchange.getRequestBody();
      Post post =
          new Post(
              exchange.getRequestMethod(),
              exchange.getRequestURI(),
              headers,
              new String(in.readAllBytes(), UTF_8));
      requests.incrementAndGet();
      Reply reply = api.apply(post);
      byte[] body = reply.body().getBytes(UTF_8);
      reply.headers().forEach(exchange.getResponseHeaders()::set);
      exchange.sendResponseHeaders(reply.status(), body.length == 0 ? -1 : body.length);
      exchange.getResponseBody().write(body);
    }
  }

  @Override
  public void close() {
    server.stop(0);
    workers.shutdownNow();
  }
}
