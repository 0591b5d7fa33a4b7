package dev.sinkpool.tcp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import java.io.IOException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RelpTest {
  @AutoClose private final RelpServer server = new RelpServer();

  RelpTest() throws IOException {}

  private ConnectionFactory<String> relp() {
    return Tcp.to("127.0.0.1", server.port())
        .relp()
        .relpWindow(10)
        .writeTimeout(Duration.ofMillis(500))
        .build();
  }

  @Test
  void sendsAWindowOfRecordsAndNoMoreWithoutAnAnswer() {
    server.answer = transaction -> "";
    try (var connection = relp().open()) {
      Collections.nCopies(100, "x").forEach(connection::send);
      assertThatThrownBy(connection::flush)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("no progress");
    }
    assertThat(server.records).hasSize(10);
  }

  @Test
  void whatWasAcknowledgedIsNotSentAgainOnTheNextSession() {
    AtomicInteger answers = new AtomicInteger();
    server.answer =
        transaction ->
            answers.incrementAndGet() % 40 == 0
                ? "0 serverclose 0\n"
                : transaction + " rsp 6 200 OK\n";
    List<String> lines = IntStream.range(0, 100).mapToObj(String::valueOf).toList();

    Sink.of(
            "relp",
            Tcp.to("127.0.0.1", server.port()).relp().relpWindow(1).build(),
            SinkSettings.builder().flushRecords(25).build())
        .write(lines);
    Pools.closeAll();

    assertThat(server.records).containsAll(lines).hasSize(102);
  }

  @Test
  void takesAnswersInAnyOrderAndRecordsWithLineBreaks() {
    server.answer = transaction -> transaction == 3 ? "3 rsp 3 200\n2 rsp 6 200 OK\n" : "";
    try (var connection = relp().open()) {
      connection.send("a\nb");
      connection.send("");
      connection.commit();
    }
    assertThat(server.records).containsExactly("a\nb", "");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "2 rsp 8 500 full | answered \"500 full\"",
        "2 rsp 4 2001 | answered \"2001\"",
        "7 rsp 6 200 OK | transaction 7, which is not open",
        "0 serverclose 0 | closing the session",
        "2 rsp 999999999 x | a frame of 999999999 bytes",
        "2 rsp 2 200 OK | does not end where it should",
        "HTTP/1.1 400 Bad Request | not RELP",
        "22222222222222222222222 | not RELP",
      })
  void failsTheCommitOnAnythingButAnAcknowledgement(String answer, String message) {
    server.answer = transaction -> answer + "\n";
    try (var connection = relp().open()) {
      connection.send("x");
      assertThatThrownBy(connection::commit)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining(message);
    }
  }

  @Test
  void refusesAServerThatDoesNotOfferSyslog() {
    server.offers = "200 OK\nrelp_version=1\ncommands=eventlog";
    assertThatThrownBy(relp()::open)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("does not offer RELP's syslog command");
  }

  @Test
  void aRecordOverTheProtocolsLimitIsBad() {
    try (var connection = relp().open()) {
      assertThatThrownBy(() -> connection.send("x".repeat(128 * 1024 + 1)))
          .isInstanceOf(BadRecordException.class)
          .hasMessageContaining("limit of 131072");
    }
  }
}
