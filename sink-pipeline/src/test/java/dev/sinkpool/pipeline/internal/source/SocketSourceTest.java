package dev.sinkpool.pipeline.internal.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pool.Guarantee;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class SocketSourceTest extends SourceFixture {
  @Test
  void aStopDeliversALastLineThatHasNoBreakYet() throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var feed =
            open(
                "type = socket, host = \"127.0.0.1\", port = " + server.getLocalPort(),
                false,
                output("memory", memory, Guarantee.AT_LEAST_ONCE));
        Socket client = server.accept()) {
      client.getOutputStream().write("{\"id\":1}\n{\"id\":2}".getBytes(UTF_8));
      await().until(() -> !feed.deliver() && memory.records().size() == 1);

      feed.drain();
    }

    assertThat(texts(memory)).containsExactly("{\"id\":1}", "{\"id\":2}");
  }

  @Test
  void deliversEachLineUntilThePeerClosesAndGarblesNone() throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var sending =
          CompletableFuture.runAsync(
              () -> {
                try (Socket client = server.accept()) {
                  client
                      .getOutputStream()
                      .write("{\"id\":1}\n{\"id\":\"é\"}\n{\"id\":3}".getBytes(ISO_8859_1));
                } catch (IOException e) {
                  throw new UncheckedIOException(e);
                }
              });
      runOnce("type = socket, host = \"127.0.0.1\", port = " + server.getLocalPort());
      sending.get();
    }

    assertThat(texts(memory)).containsExactly("{\"id\":1}", "{\"id\":3}");
    assertThat(letters.records())
        .singleElement()
        .satisfies(letter -> assertThat(letter.origin()).endsWith(", line 2"));
  }
}
