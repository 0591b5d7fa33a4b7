package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.KafkaBroker;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Each command on each kind of source, in a JVM of its own, where nothing is left over from an
 * earlier one.
 */
@Tag("slow")
class CommandsIT extends OnPostgres {
  private static final List<String> RECORDS = Workspace.records(0, 3);

  @BeforeEach
  void create() {
    postgres.execute(
        "drop table if exists t",
        "create table t (id int constraint flaw check (id <> 1), v text)");
  }

  @Test
  void onFiles() throws Exception {
    workspace.drop(RECORDS);
    runEachCommand("type = files, path = in", "files in");
  }

  @Test
  void onKafka() throws Exception {
    try (var kafka = new KafkaBroker()) {
      kafka.createTopic("t", 2);
      kafka.send("t", RECORDS);
      runEachCommand(
          "type = kafka, topics = t, bootstrap-servers = \"" + kafka.bootstrapServers() + "\"",
          "2 partitions");
    }
  }

  @Test
  void onASocket() throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var sending =
          new FutureTask<>(
              () -> {
                try (var peer = server.accept()) {
                  peer.getOutputStream().write(String.join("\n", RECORDS).getBytes(UTF_8));
                }
                return true;
              });
      new Thread(sending).start();
      runEachCommand(
          "type = socket, host = \"127.0.0.1\", port = " + server.getLocalPort(), "source: ");
      sending.get();
    }
  }

  @Test
  void aRunThatKeepsFailingWritesThePartsBehindItsBadRecordOnlyOnce() throws Exception {
    workspace.drop(Workspace.records(0, 100_000));
    workspace.pipeline(
        "source { type = files, path = in }, spark.master = \"local[2]\", sinks.t { type = jdbc, url = \"%s\", table = t }",
        postgres.url());
    postgres.execute("alter table t drop constraint flaw, add check (id <> 40000)");

    for (int run = 0; run < 2; run++) {
      try (var app = AppProcess.launch(workspace, List.of(), "run", "pipeline.conf", "--once")) {
        app.assertExits(1);
      }
    }

    assertThat(postgres.rows("select count(*) > 0, count(*) - count(distinct id) from t"))
        .containsExactly("t|0");
  }

  private void runEachCommand(String source, String described) throws Exception {
    workspace.pipeline(
        "source { %s }, dead-letter-dir = rejected, sinks.t { type = jdbc, url = \"%s\", table = t }",
        source, postgres.url());
    assertThat(output("check")).contains(described, "sink t: ok");
    assertThat(output("status")).contains("sink t: 0 ");
    assertThat(output("run", "--once")).contains("(1 rejected)");
    assertThat(output("status", "--json")).contains("\"waiting\":0", "flaw");
    postgres.execute("alter table t drop constraint flaw");
    assertThat(output("replay")).contains("1 delivered");
    assertThat(postgres.rows("select id from t order by 1")).containsExactly("0", "1", "2");
  }

  private String output(String command, String... flags) throws Exception {
    try (var app =
        AppProcess.launch(
            workspace,
            List.of(),
            Stream.concat(Stream.of(command, "pipeline.conf"), Stream.of(flags))
                .toArray(String[]::new))) {
      app.assertExits(0);
      return app.output();
    }
  }
}
