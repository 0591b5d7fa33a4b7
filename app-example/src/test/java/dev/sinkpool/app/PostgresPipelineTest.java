package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PostgresPipelineTest extends OnPostgres {

  @BeforeEach
  void create() {
    postgres.execute(
        "drop table if exists orders, sinkpool_ledger_v1",
        "create table orders (id int, unit_price numeric, paid boolean, at timestamptz, day date, extra jsonb)");
  }

  private void pipeline(String more) throws IOException {
    workspace.pipeline(
        "source { type = files, path = in }\nsinks.orders { type = jdbc, url = \"%s\", table = orders }\n%s",
        postgres.url(), more);
  }

  @Test
  void takesNamesAndValuesInTheirUsualSpellings() throws IOException {
    pipeline("");
    workspace.drop(
        List.of(
            "{\"id\":1,\"unit_price\":1.5,\"paid\":true,\"at\":1709547300000,\"day\":\"2024-03-04\",\"extra\":\"text\"}",
            "{\"ID\":\"1\",\"Unit Price\":\"1.5\",\"PAID\":\"TRUE\",\"at\":\"2024-03-04T11:15:00+01:00\",\"day\":\"20240304\",\"extra\":\"text\"}",
            "{\"id\":1.0,\"unitPrice\":15e-1,\"paid\":1,\"at\":\"2024-03-04 10:15\",\"day\":\"2024-03-04T00:00:00Z\",\"extra\":\"text\"}"));

    assertThat(workspace.execute("run", "--once").status()).isZero();

    assertThat(
            postgres.rows(
                "select id, unit_price, paid, at at time zone 'UTC', day, extra, count(*) from orders group by 1, 2, 3, 4, 5, 6"))
        .containsExactly("1|1.5|t|2024-03-04 10:15:00|2024-03-04|\"text\"|3");
  }

  @Test
  void aBadRecordStopsTheRunUntilThereIsAPlaceForDeadLetters() throws IOException {
    pipeline("");
    workspace.drop(List.of("{\"id\":1}", "{\"id\":2,\"day\":\"03/04/2024\"}"));

    Workspace.Result stopped = workspace.execute("run", "--once");
    assertThat(stopped.status()).isOne();
    assertThat(stopped.output())
        .containsPattern(
            "sinkpool: sink orders: bad record at .*jsonl:2: column day \\(date\\): \"03/04/2024\" is ambiguous");

    pipeline("dead-letter-dir = rejected");
    assertThat(workspace.execute("run", "--once").status()).isZero();
    assertThat(postgres.rows("select id from orders")).containsExactly("1");
    assertThat(workspace.deadLetters())
        .singleElement()
        .asString()
        .startsWith("{\"version\":1,\"sink\":\"orders\",\"reason\":\"column day")
        .endsWith(".jsonl:2\",\"record\":\"{\\\"id\\\":2,\\\"day\\\":\\\"03/04/2024\\\"}\"}");
  }

  @Test
  void theLastRecordOfALargeFileWinsAnUpsert() throws IOException {
    postgres.execute("alter table orders add primary key (id)");
    pipeline("sinks.orders.mode = upsert");
    // The second half is quicker to write, and would overtake the first.
    workspace.drop(
        Stream.concat(
                IntStream.rangeClosed(-60_000, 0)
                    .mapToObj(id -> "{\"id\":" + id + ",\"paid\":false}"),
                Stream.of(
                    "{\"id\":0,\"extra\":\"" + "x".repeat(100) + "\"}", "{\"id\":0,\"paid\":true}"))
            .toList());

    assertThat(workspace.execute("run", "--once").status()).isZero();

    assertThat(postgres.rows("select paid from orders where id = 0")).containsExactly("t");
  }

  @Test
  void aMissingTableIsNamedInOneSentence() throws IOException {
    pipeline("sinks.orders.table = nowhere");

    Workspace.Result result = workspace.execute("run", "--once");

    assertThat(result.status()).isOne();
    assertThat(result.output()).contains("nowhere").hasLineCount(1);
  }

  @Test
  void exactlyOnceFromASocketIsRefusedAtStart() throws IOException {
    workspace.pipeline(
        "source { type = socket, host = localhost, port = 1 }\nsinks.orders { type = jdbc, url = \"%s\", table = orders, guarantee = exactly-once }",
        postgres.url());

    assertThat(workspace.execute("run").output()).contains("a socket source cannot replay");
  }

  /** This pins format version 1: the documented DDL, the digests, and the text of the positions. */
  @Test
  void aLockedDownRoleResumesFromALedgerMadeAsTheDocsSay() throws IOException {
    Matcher ddl =
        Pattern.compile("(?s)```sql\n(.*?)```")
            .matcher(Files.readString(Path.of("../docs/guarantees.md")));
    assertThat(ddl.find()).isTrue();
    postgres.execute(
        "create role writer login",
        "revoke create on schema public from public",
        "grant insert on orders to writer",
        ddl.group(1),
        "insert into sinkpool_ledger_v1 values ('48aa0a64843a16c7856b3f1badb94bf9', 'e466c93c7ffcd0b6f38f6783b53e5951', '', '', 'a#037c9214eef74cc3', '0-9')");
    pipeline(
        "sinks.orders { guarantee = exactly-once, url = \""
            + postgres.url().replace("user=postgres", "user=writer")
            + "\" }");
    Files.writeString(workspace.directory().resolve("in/a"), "{\"id\":1}\n{\"id\":2}\n");

    assertThat(workspace.execute("run", "--once").output())
        .contains("set source.adopt-ledger = true");
    Files.writeString(
        workspace.file(), "sinkpool.source.adopt-ledger = true", StandardOpenOption.APPEND);
    assertThat(workspace.execute("run", "--once").status()).isZero();

    assertThat(postgres.rows("select id from orders")).containsExactly("2");
    assertThat(postgres.rows("select positions from sinkpool_ledger_v1 order by 1"))
        .satisfiesExactly(
            ranges -> assertThat(ranges).isEqualTo("0-18"),
            generation -> assertThat(generation).matches("1 0 \\d+"),
            note -> assertThat(note).matches("1 037c9214eef74cc3 18 \\w{32} file:.*/in/a .*"));
  }

  @Test
  void csvFailsTheCheckAndIsNamedByARunThatKeepsDeadLetters() throws IOException {
    pipeline("dead-letter-dir = rejected");
    workspace.drop(List.of("id,paid", "1,true", "2,false"));

    Workspace.Result checked = workspace.execute("check");
    assertThat(checked.status()).isOne();
    assertThat(List.of(checked, workspace.execute("run", "--once")))
        .allSatisfy(
            result -> assertThat(result.output()).contains(".jsonl is not JSON", "data source"));
  }
}
