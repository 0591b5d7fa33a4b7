package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.testkit.FaultProxy;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TcpTest {
  @Test
  void aPeerThatClosedBetweenBatchesIsSeenOnBorrow() throws IOException {
    try (var server = new LineCollector();
        var proxy = new FaultProxy(server.port())) {
      Sink<String> sink =
          Sink.of(
              "feed",
              Tcp.to("127.0.0.1", proxy.port()).build(),
              SinkSettings.builder().giveUpAfter(Duration.ZERO).build());
      sink.write(List.of("first"));
      await().until(() -> server.lines().size() == 1);
      proxy.cut();

      sink.write(List.of("second"));

      await().untilAsserted(() -> assertThat(server.lines()).containsExactly("first", "second"));
      assertThat(proxy.connectionsAccepted()).isEqualTo(2);
    }
  }

  @Test
  @Timeout(20)
  void aPeerThatNeverReadsFailsTheWriteInTime() throws IOException {
    try (var deaf = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
        var connection =
            Tcp.to("127.0.0.1", deaf.getLocalPort())
                .writeTimeout(Duration.ofMillis(300))
                .build()
                .open()) {
      assertThatThrownBy(
              () -> Collections.nCopies(100_000, "x".repeat(1_000)).forEach(connection::send))
          .isInstanceOf(TransientException.class)
          .hasMessageEndingWith("no progress within 300ms");
    }
  }

  @Test
  void failsOverFromAnEndpointThatIsAwayAndFromOneThatOnlyAccepts() throws IOException {
    try (var server = new LineCollector();
        var deaf = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var factory =
          Tcp.to("127.0.0.1", Ports.free())
              .orTo("127.0.0.1", deaf.getLocalPort())
              .orTo("127.0.0.1", server.port())
              .writeTimeout(Duration.ofMillis(500))
              .build();

      Sink.of("feed", factory).write(Collections.nCopies(20_000, "x".repeat(1_000)));

      await().until(() -> server.lines().size() == 20_000);
    }
  }

  @Test
  void aSlowPeerThatAnswersEachLineGetsThemAllAfterAClose() throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var received =
          new FutureTask<>(
              () -> {
                try (Socket client = server.accept()) {
                  var lines =
                      new BufferedReader(new InputStreamReader(client.getInputStream(), UTF_8));
                  int count = 0;
                  for (; lines.readLine() != null; count++) {
                    LockSupport.parkNanos(3_000_000);
                    client.getOutputStream().write('k');
                  }
                  return count;
                }
              });
      new Thread(received).start();

      try (var connection = Tcp.to("127.0.0.1", server.getLocalPort()).build().open()) {
        Collections.nCopies(200, "x".repeat(5_000)).forEach(connection::send);
        connection.commit();
      }

      assertThat(received.get()).isEqualTo(200);
    }
  }

  @Test
  void namesEveryEndpointThatCannotBeReached() {
    int first = Ports.free();
    int second = Ports.free();
    var factory =
        Tcp.from(
                ConfigFactory.parseString(
                    "endpoints = [\"127.0.0.1:" + first + "\", \"127.0.0.1:" + second + "\"]"))
            .build();

    assertThatThrownBy(factory::open)
        .isInstanceOf(TransientException.class)
        .hasMessageContainingAll(
            "cannot connect to 127.0.0.1:" + first, "cannot connect to 127.0.0.1:" + second);
  }

  @Test
  void hasTheDocumentedDefaults() {
    var factory =
        (TcpFactory<String>)
            Tcp.from(ConfigFactory.parseString("host = localhost, port = 1")).build();

    assertThat(factory.dialer())
        .isEqualTo(
            new Dialer(
                List.of(new Endpoint("localhost", 1)),
                null,
                Duration.ofSeconds(10),
                Duration.ofSeconds(30)));
    assertThat(factory.framing()).isEqualTo(Framing.NEWLINE);
    assertThat(factory.payload().maxSize()).isEqualTo(16 << 20);
    assertThat(factory.relpWindow()).isEqualTo(1024);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "host = localhost, port = 70000 | is 70000; it must be from 1 to 65535",
        "host = localhost | port is missing",
        "endpoints = [localhost] | each must look like host:5140",
        "host = localhost, port = 1, framing = lines | one of length-prefixed, newline, nul, octet-counted, relp",
        "host = localhost, port = 1, tls { certificate = a.crt } | tls.key is missing",
      })
  void refusesImpossibleSettings(String settings, String message) {
    assertThatThrownBy(() -> Tcp.from(ConfigFactory.parseString(settings)))
        .isInstanceOf(InvalidSettingException.class)
        .hasMessageContaining(message);
  }
}
