package dev.sinkpool.tcp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class RsyslogTest {
  @TempDir Path directory;
  private final int tcpPort = Ports.free();
  private final int relpPort = Ports.free();
  @AutoClose Daemon rsyslog;

  @BeforeEach
  void startRsyslog() throws IOException {
    Optional<String> program = Daemon.find("rsyslogd");
    assumeTrue(program.isPresent(), "rsyslogd is not installed");
    Path conf =
        Files.writeString(
            directory.resolve("rsyslog.conf"),
            """
        global(workDirectory="%1$s" parser.escapeControlCharactersOnReceive="on")
        module(load="imtcp")
        module(load="imrelp")
        template(name="raw" type="string" string="%%rawmsg%%\\n")
        ruleset(name="keep") { action(type="omfile" file="%1$s/received" template="raw") }
        input(type="imtcp" address="127.0.0.1" port="%2$d" ruleset="keep")
        input(type="imrelp" address="127.0.0.1" port="%3$d" ruleset="keep")
        """
                .formatted(directory, tcpPort, relpPort));
    rsyslog =
        new Daemon(
            relpPort,
            directory.resolve("log"),
            program.get(),
            "-n",
            "-iNONE",
            "-f",
            conf.toString());
    await().until(() -> Ports.isOpen(tcpPort));
  }

  @Test
  void receivesEachFraming() {
    Sink.of("newline", Tcp.to("127.0.0.1", tcpPort).build()).write(List.of("<13>by newline é"));
    Sink.of("counted", Tcp.to("127.0.0.1", tcpPort).framing(Framing.OCTET_COUNTED).build())
        .write(List.of("<13>by\ncount"));
    Sink.of("relp", Tcp.to("127.0.0.1", relpPort).relp().build()).write(List.of("<13>by\nRELP"));

    await()
        .untilAsserted(
            () ->
                assertThat(received())
                    .containsExactlyInAnyOrder(
                        "<13>by newline é", "<13>by#012count", "<13>by#012RELP"));
  }

  @Test
  void missesNoRelpRecordWhenTheLinkIsCutTwentyTimes() throws IOException {
    List<String> records = IntStream.range(0, 100_000).mapToObj(i -> "<13>record " + i).toList();
    Random random = new Random(5);
    try (var proxy = new FaultProxy(relpPort)) {
      Sink<String> sink = Sink.of("relp", Tcp.to("127.0.0.1", proxy.port()).relp().build());
      for (int from = 0; from < records.size(); from += 5_000) {
        proxy.cutAfter(1 + random.nextInt(100_000));
        sink.write(records.subList(from, from + 5_000));
      }
      assertThat(proxy.cutsMade()).isEqualTo(20);
    }
    await().atMost(Duration.ofMinutes(1)).until(() -> received().equals(Set.copyOf(records)));
  }

  private Set<String> received() throws IOException {
    Path file = directory.resolve("received");
    return Files.exists(file) ? new HashSet<>(Files.readAllLines(file)) : Set.of();
  }
}
