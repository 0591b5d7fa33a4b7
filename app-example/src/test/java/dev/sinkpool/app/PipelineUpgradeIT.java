package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a pipeline stores: its state directory, its entries in the ledger, and dead letters. */
class PipelineUpgradeIT extends Upgrade {
  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aPipelineGoesOnFromItsStateAndThenFromItsLedgerAlone(String source) throws Exception {
    String plain = table + "_plain";
    postgres.execute("create table " + plain + " (id int, v text)");
    pipeline(
        source,
        "sinks.plain { type = jdbc, url = \"%s\", table = %s }".formatted(postgres.url(), plain));
    send(source, List.of("not JSON"));
    send(source);
    runRelease();
    List<String> letters = workspace.deadLetters();

    renameFiles(name -> name + ".1"); // As a log is rotated.
    send(source);
    runToday(0);
    renameFiles(name -> name.replace(".jsonl.1", ".jsonl"));
    assertEachOnce(plain);
    assertThat(workspace.deadLetters()).hasSize(2).isEqualTo(letters);

    pipeline(source, "");
    removeState();
    send(source);
    runToday(0);
    assertEachOnce(table);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aLedgerWhoseStateWasRemovedBeforeTheUpgradeCountsByItsNotesOrOnceTheUserVouchesForIt(
      String source) throws Exception {
    if (source.equals("kafka")) {
      release.assumeInSample("offsets without a state");
    }
    pipeline(source, "");
    send(source);
    runRelease();
    removeState();
    send(source);

    if (!release.isAtLeast("1.1")) {
      assertThat(workspace.execute("run", "--once").output())
          .contains("set source.adopt-ledger = true");
      pipeline(source, "source.adopt-ledger = true");
    }
    runToday(0);

    assertEachOnce(table);
  }

  @Test
  void theLedgerIsFoundForATableThatWasMadeAnewAndForAStatement() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases did not count a table's generations");
    String own = table + "_own";
    postgres.execute("create table " + own + " (id int)");
    String statement =
        "mode = statement, sql = \"insert into " + own + " values (?)\", parameters = [id]";
    pipeline(
        "files",
        "sinks.own { type = jdbc, url = \"%s\", guarantee = exactly-once, %s }"
            .formatted(postgres.url(), statement));
    send("files");
    runRelease();
    postgres.execute("drop table " + table, "create table " + table + " (id int, v text)");
    removeState();
    runRelease();
    removeState();
    send("files");

    runToday(0);

    assertEachOnce(table);
    assertEachOnce(own);
  }

  @Test
  void aBatchThatFailedUnderTheReleaseIsFinished() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases did not note a failed batch");
    postgres.execute("alter table " + table + " add constraint flaw check (id < 100)");
    pipeline("files", "sinks.once.guarantee = at-least-once");
    Files.write(workspace.directory().resolve("in/a"), Workspace.records(0, 100));
    Files.write(workspace.directory().resolve("in/b"), Workspace.records(100, 160));
    Files.write(workspace.directory().resolve("in/c"), Workspace.records(160, 220));
    try (var app = release.launch(workspace, "run", "pipeline.conf", "--once")) {
      app.assertExits(1);
    }
    sent = 100;
    assertEachOnce(table);
    postgres.execute("alter table " + table + " drop constraint flaw");

    runToday(0);

    sent = 220;
    assertEachOnce(table);
  }

  @Test
  void aSinkStaysWithTheTableWhoseEventsItHadUnderTheRelease() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases did not note that table");
    String event = "{\"op\":\"c\",\"after\":{\"id\":%d},\"source\":{\"table\":\"%s\"}}";
    postgres.execute("alter table " + table + " add primary key (id)");
    pipeline("files", "source.envelope = debezium");
    send("files", List.of(event.formatted(1, "customers")));
    runRelease();
    send("files", List.of(event.formatted(2, "products")));

    assertThat(runToday(1)).contains("customers", "from-table");
    assertThat(postgres.rows("select id from " + table)).containsExactly("1");
  }

  @Test
  void theReleasesDeadLettersAreReplayed() throws Exception {
    postgres.execute("alter table " + table + " add constraint flaw check (id <> 7)");
    pipeline("files", "");
    send("files");
    runRelease();
    postgres.execute("alter table " + table + " drop constraint flaw");

    assertThat(workspace.execute("status").output()).contains("1 dead letter", "check constraint");
    assertThat(workspace.execute("status", "--json").output())
        .contains("\"unit\"", "\"sinks\"", "\"delivered\"", "\"waiting\"", "\"dead_letters\"");
    assertThat(workspace.execute("replay").output()).contains("1 delivered");
    assertEachOnce(table);
  }

  @Test
  void aChangeEventAndATombstoneThatTheReleaseSetAsideAreReplayed() throws Exception {
    assumeTrue(release.isAtLeast("1.1"), "release 1.0 read no change events");
    release.assumeInSample("change events");
    postgres.execute(
        "alter table " + table + " add primary key (id), add constraint flaw check (id <> 2)",
        "insert into " + table + " values (1)",
        "create table " + table + "_child (id int references " + table + ")",
        "insert into " + table + "_child values (1)");
    pipeline("kafka", "source { envelope = debezium, tombstones = delete }");
    kafka.send(
        table, List.of("2", "1"), Arrays.asList("{\"op\":\"c\",\"after\":{\"id\":2}}", null));
    runRelease();
    postgres.execute(
        "alter table " + table + " drop constraint flaw", "drop table " + table + "_child");

    assertThat(workspace.execute("replay", "--force").output()).contains("2 delivered");
    assertThat(postgres.rows("select id from " + table)).containsExactly("2");
  }

  private void pipeline(String source, String more) throws IOException {
    workspace.pipeline(
        "source { %s }, dead-letter-dir = rejected\nsinks.once { type = jdbc, url = \"%s\", table = %s, guarantee = exactly-once }\n%s",
        source.equals("files")
            ? "type = files, path = in"
            : "type = kafka, topics = %s, bootstrap-servers = \"%s\""
                .formatted(table, kafka.bootstrapServers()),
        postgres.url(),
        table,
        more);
  }

  private void renameFiles(UnaryOperator<String> newName) throws IOException {
    try (Stream<Path> files = Files.list(workspace.directory().resolve("in"))) {
      for (Path file : files.toList()) {
        Files.move(file, file.resolveSibling(newName.apply(file.getFileName().toString())));
      }
    }
  }

  private void removeState() throws IOException {
    new Scratch(workspace.directory().resolve("pipeline.conf.state")).close();
  }

  private void runRelease() throws Exception {
    try (var app = release.launch(workspace, "run", "pipeline.conf", "--once")) {
      // Release 1.0 can trip over Kafka's consumer when it has delivered everything.
      app.process.waitFor();
      assertThat(app.output()).contains("batch 1: once");
    }
  }

  private String runToday(int status) {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isEqualTo(status);
    return result.output();
  }
}
