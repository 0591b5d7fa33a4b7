package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * A release runs first, and today's code goes on from what it stored. Each stored format has a case
 * that is never left out of the sample. See .ci/check-release.
 */
@Tag("release")
@Tag(Sample.ALWAYS)
@ParameterizedClass
@MethodSource("dev.sinkpool.app.Release#all")
abstract class Upgrade {
  @AutoClose static PostgresServer postgres;
  @AutoClose static KafkaBroker kafka;

  private static int tables;

  /** Also the name of a topic. */
  final String table = "t" + ++tables;

  @Parameter Release release;
  Workspace workspace;
  int sent;

  @BeforeAll
  static void start() throws IOException {
    postgres = new PostgresServer();
    kafka = new KafkaBroker();
  }

  @BeforeEach
  void create(@TempDir Path directory) throws Exception {
    workspace = new Workspace(directory);
    postgres.execute("create table " + table + " (id int, v text)");
    kafka.createTopic(table, 2);
  }

  /** Gives the source, files or kafka, a hundred more records. */
  void send(String source) throws Exception {
    send(source, Workspace.records(sent, sent + 100));
    sent += 100;
  }

  void send(String source, List<String> lines) throws Exception {
    if (source.equals("files")) {
      workspace.drop(lines);
    } else {
      kafka.send(table, lines);
    }
  }

  void assertEachOnce(String name) {
    assertThat(postgres.rows("select count(*), count(distinct id) from " + name))
        .containsExactly(sent + "|" + sent);
  }
}
