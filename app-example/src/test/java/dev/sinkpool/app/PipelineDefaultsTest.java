package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A pipeline with default settings that exits with 0 has neither doubled nor dropped anything. */
@Tag("slow")
class PipelineDefaultsTest extends OnPostgres {
  @BeforeEach
  void create() {
    postgres.execute(
        "drop table if exists orders, sinkpool_ledger_v1",
        "create table orders (id int unique, v text, photo bytea)");
  }

  private void pipeline(String ofSink) throws IOException {
    workspace.pipeline(
        "source { type = files, path = in }\nsinks.orders { type = jdbc, url = \"%s\", table = orders\n%s",
        postgres.url(), ofSink.contains("}") ? ofSink : ofSink + " }");
  }

  private Path in(String name) {
    return workspace.directory().resolve("in").resolve(name);
  }

  private void runWell() {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isZero();
  }

  private void assertRunFails(String... words) {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.output()).contains(words);
    assertThat(result.status()).isOne();
  }

  private long count() {
    return postgres.number("select count(*) from orders");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "upsert | create table orders (id serial primary key, v text)",
        "insert-or-ignore | create table orders (id serial primary key, v text)",
        "upsert | create table orders (id uuid primary key default gen_random_uuid(), v text)"
      })
  void recordsThatLackAKeyWhichTheTableMakesUpAreNotDoubledEither(String mode, String definition)
      throws IOException {
    postgres.execute("drop table orders", definition);
    pipeline("mode = " + mode);
    Files.writeString(in("a"), "{\"v\":\"first\"}\n");
    runWell();
    Path state = workspace.directory().resolve("pipeline.conf.state/state.json");
    byte[] before = Files.readAllBytes(state);
    Files.writeString(in("a"), "{\"v\":\"second\"}\n", StandardOpenOption.APPEND);
    runWell();

    Files.write(state, before);
    runWell();

    assertThat(postgres.rows("select v from orders order by v")).containsExactly("first", "second");
  }

  @Test
  void whereOnlyTheRecordsShowThatTheRunStopsBeforeItCommitsThem() throws IOException {
    postgres.execute(
        "alter table orders add primary key (id)",
        "create function made() returns trigger language plpgsql as 'begin new.id = coalesce(new.id, 7); return new; end'",
        "create trigger made before insert on orders for each row execute function made()");
    pipeline("mode = upsert");
    Files.writeString(in("a"), "{\"id\":1}\n");
    runWell();
    assertThat(postgres.number("select count(to_regclass('sinkpool_ledger_v1'))")).isZero();

    Files.writeString(in("b"), "{\"v\":\"no key\"}\n");
    assertRunFails("lacks its key", "guarantee = exactly-once");
    assertThat(count()).isOne();

    pipeline("mode = upsert, guarantee = exactly-once");
    runWell();
    assertThat(count()).isEqualTo(2);
  }

  @Test
  void aRecordWithoutAKeyThatTheTableRefusesIsOnlyADeadLetter() throws IOException {
    postgres.execute("alter table orders add primary key (id)");
    pipeline("mode = upsert }\ndead-letter-dir = rejected");
    Files.write(in("a"), List.of("{\"id\":1}", "{\"v\":\"no key\"}", "{\"id\":2}"));

    runWell();

    assertThat(count()).isEqualTo(2);
    assertThat(workspace.deadLetters()).singleElement().asString().contains("no key");
  }

  @Test
  void aRoleThatCannotHaveTheLedgerUpsertsRecordsThatHaveTheirKeys() throws IOException {
    postgres.execute(
        "create schema closed create table t (id serial primary key, v text)",
        "create role lowly login",
        "grant usage on schema closed to lowly",
        "grant all on closed.t, closed.t_id_seq to lowly");
    workspace.pipeline(
        "source { type = files, path = in }\nsinks.t { type = jdbc, url = \"%s\", table = closed.t, mode = upsert }",
        postgres.url().replaceFirst("user=\\w+", "user=lowly"));
    Files.writeString(in("a"), "{\"id\":5}\n");
    runWell();

    Files.writeString(in("b"), "{\"v\":\"no key\"}\n");
    assertRunFails("lacks its key");

    assertThat(postgres.rows("select id from closed.t")).containsExactly("5");
  }

  @Test
  void aLetterThatReplayTakesForARepeatIsKeptAndCanStillBeSent() throws IOException {
    postgres.execute("alter table orders add constraint short check (length(v) < 4)");
    pipeline("}\ndead-letter-dir = rejected");
    for (int day = 1; day <= 2; day++) {
      Files.write(in("today"), List.of("{\"id\":" + day + "}", "{\"v\":\"too long\"}"));
      runWell();
    }
    postgres.execute("alter table orders drop constraint short");

    String said = workspace.execute("replay").output();
    assertThat(count()).isEqualTo(3);
    Path repeats =
        Path.of(said.replaceFirst("(?s).* set aside in (?:file:)?(\\S+\\.repeats).*", "$1"));
    Files.move(repeats, repeats.resolveSibling("again.jsonl"));

    assertThat(workspace.execute("replay").status()).isZero();
    assertThat(count()).isEqualTo(4);
  }

  @Test
  void aRunThatIsKilledBeforeItSavesItsStateDoublesNothingAlsoAfterOneThatWasAtLeastOnce()
      throws IOException {
    pipeline("guarantee = at-least-once");
    Files.write(in("a"), Workspace.records(0, 50));
    runWell();
    Path state = workspace.directory().resolve("pipeline.conf.state/state.json");
    byte[] before = Files.readAllBytes(state);
    pipeline("");
    Files.write(in("a"), Workspace.records(50, 100), StandardOpenOption.APPEND);
    runWell();
    Files.write(state, before);

    runWell();

    assertThat(count()).isEqualTo(100);
  }

  @Test
  void aTableThatIsEmptiedTogetherWithTheStateIsNotLeftEmpty() throws IOException {
    pipeline("");
    Files.write(in("a"), Workspace.records(0, 50));
    runWell();
    postgres.execute("truncate orders");
    Files.delete(workspace.directory().resolve("pipeline.conf.state/state.json"));

    assertRunFails("its table is empty", "another name");
  }

  @Test
  void aFieldWithoutAColumnIsRefusedAndBase64IsDecoded() throws IOException {
    pipeline("");
    Files.writeString(in("a"), "{\"id\":1,\"amuont\":9.5,\"photo\":\"3q0=\"}\n");
    assertRunFails("amuont", "ignore-fields");

    pipeline("ignore-fields = amuont");
    runWell();

    assertThat(postgres.rows("select photo from orders")).containsExactly("\\xdead");
  }

  @Test
  void filesInADirectoryWithinAreNamedAndTheRunFails() throws IOException {
    pipeline("");
    Files.write(in("a"), Workspace.records(0, 5));
    Files.write(Files.createDirectories(in("2024/03")).resolve("b"), Workspace.records(5, 9));
    assertRunFails("2024 is a directory");
    assertThat(count()).isEqualTo(5);

    Files.move(in("2024"), in("_2024"));
    runWell();
  }

  @ParameterizedTest
  @CsvSource({
    "app.log.1.gz, false",
    "app.log.1.gz, true",
    "app-0304.log.gz, false",
    "2024-03-04-app.log.gz, false",
    "20240304.app.log.gz, true",
    "2024-03-04_app.log, true",
    "app.log.1, true"
  })
  void aLogThatIsRotatedByCopyingOrCompressingIsKnownByItsContent(String name, boolean isSeenBeside)
      throws IOException {
    pipeline("");
    Files.write(in("app.log"), Workspace.records(0, 50));
    runWell();
    Files.write(in("app.log"), Workspace.records(50, 60), StandardOpenOption.APPEND);
    try (OutputStream file = Files.newOutputStream(in(name));
        OutputStream out = name.endsWith(".gz") ? new GZIPOutputStream(file) : file) {
      Files.copy(in("app.log"), out);
    }
    if (isSeenBeside) {
      runWell();
    }
    Files.write(in("app.log"), Workspace.records(60, 100));

    runWell();

    assertThat(count()).isEqualTo(100);
  }

  @Test
  void anotherFileWithASimilarNameAndStartIsDeliveredOnce() throws IOException {
    postgres.execute("alter table orders drop constraint orders_id_key");
    pipeline("");
    Files.write(in("orders.json"), Workspace.records(0, 1));
    runWell();
    try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(in("orders-2.json.gz")))) {
      out.write(String.join("\n", Workspace.records(0, 3)).concat("\n").getBytes(UTF_8));
    }

    runWell();
    runWell();

    assertThat(count()).isEqualTo(4);
  }

  @Test
  void soIsANewFileThatHasTheInodeAndTheContentOfOneThatWasRemoved() throws IOException {
    postgres.execute("alter table orders drop constraint orders_id_key");
    pipeline("");
    Files.write(in("batch-1.json"), Workspace.records(0, 2));
    runWell();
    Files.write(Files.move(in("batch-1.json"), in("batch-2.json")), Workspace.records(0, 2));

    runWell();

    assertThat(count()).isEqualTo(4);
  }

  @Test
  void aDeadLetterLacksIgnoredFieldsAndReplacesANewerRowOnlyByForce() throws IOException {
    postgres.execute("alter table orders add constraint short check (length(v) < 4)");
    pipeline("mode = upsert, key = id, ignore-fields = ssn }\ndead-letter-dir = rejected");
    Files.write(
        in("a"),
        List.of("{\"id\":1,\"ssn\":\"078-05\",\"v\":\"older\"}", "{\"id\":1,\"v\":\"new\"}"));
    runWell();
    assertThat(workspace.deadLetters()).singleElement().asString().doesNotContain("078-05");
    postgres.execute("alter table orders drop constraint short");

    Workspace.Result refused = workspace.execute("replay");
    assertThat(refused.output()).contains("upsert-if-newer", "--force");
    assertThat(refused.status()).isNotZero();
    assertThat(postgres.rows("select v from orders")).containsExactly("new");

    assertThat(workspace.execute("replay", "--force").status()).isZero();
    assertThat(postgres.rows("select v from orders")).containsExactly("older");
  }
}
