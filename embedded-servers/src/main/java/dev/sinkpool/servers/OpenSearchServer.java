// needs: http
package dev.sinkpool.servers;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;

/**
 * OpenSearch in a JVM of its own, which takes requests of up to 2 MB. The module {@code
 * opensearch-server} must have been compiled.
 */
public final class OpenSearchServer implements AutoCloseable {
  private final Scratch directory = Scratch.create("opensearch");
  private final int port = Ports.free();
  private final HttpClient client = HttpClient.newHttpClient();
  private final Daemon server;

  public OpenSearchServer() throws IOException {
    Path built = Path.of("../opensearch-server/target").toAbsolutePath();
    server =
        new Daemon(
            port,
            directory.path().resolve("log"),
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-Xmx512m",
            "-XX:TieredStopAtLevel=1",
            "-cp",
            built.resolve("classes")
                + File.pathSeparator
                + Files.readString(built.resolve("runtime.classpath")),
            "dev.sinkpool.opensearch.SingleNode",
            directory.path().toString(),
            String.valueOf(port));
    call("GET", "/_cluster/health?wait_for_status=yellow", "");
  }

  public String url(String path) {
    return "http://127.0.0.1:" + port + path;
  }

  /** The body of the answer, which must be a success. */
  public String call(String method, String path, String json) throws IOException {
    var request =
        HttpRequest.newBuilder(URI.create(url(path)))
            .method(method, HttpRequest.BodyPublishers.ofString(json))
            .header("Content-Type", "application/json")
            .timeout(Duration.ofSeconds(60))
            .build();
    var answer = client.sendAsync(request, HttpResponse.BodyHandlers.ofString()).join();
    if (answer.statusCode() / 100 != 2) {
      throw new IOException(method + " " + path + " failed: " + answer.body());
    }
    return answer.body();
  }

  /** The number of documents in an index, with the latest. */
  public long count(String index) throws IOException {
    call("POST", "/" + index + "/_refresh", "");
    return Long.parseLong(call("GET", "/_cat/count/" + index + "?h=count&format=text", "").strip());
  }

  @Override
  public void close() throws IOException {
    try (directory) {
      server.close();
    }
  }
}
