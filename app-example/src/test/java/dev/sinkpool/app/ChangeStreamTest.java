package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * Debezium's envelope. {@code .ci/consumers/debezium} checks it with events from Debezium itself.
 */
class ChangeStreamTest extends OnPostgres {

  @BeforeEach
  void create() throws IOException {
    postgres.execute(
        "drop table if exists t",
        "create table t (id int primary key, name text, source text, price numeric, born date)");
    workspace.pipeline(
        "source { type = files, path = in, envelope = debezium }, dead-letter-dir = rejected\nsinks.t { type = jdbc, url = \"%s\", table = t }",
        postgres.url());
  }

  private static String event(String op, String before, String after) {
    return "{'before':"
        + before
        + ",'after':"
        + after
        + ",'source':{'db':'crm'},'op':'"
        + op
        + "'}";
  }

  private void apply(String... events) throws IOException {
    workspace.drop(Stream.of(events).map(event -> event.replace('\'', '"')).toList());
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isZero();
  }

  @Test
  void aDeletionNeedsNoVersionSinceDebeziumMayMakeOneUp() throws IOException {
    workspace.pipeline(
        "source { type = files, path = in, envelope = debezium }\nsinks.t { type = jdbc, url = \"%s\", table = t, mode = upsert-if-newer, version = price }",
        postgres.url());
    apply(
        event("c", "null", "{'id':1,'price':5}"),
        event("c", "null", "{'id':2,'price':5}"),
        event("d", "{'id':1,'price':0}", "null"));
    assertThat(postgres.rows("select id from t")).containsExactly("2");
  }

  @Test
  void theTableMirrorsItsOrigin() throws IOException {
    apply(
        event("r", "null", "{'id':1,'name':'Ada'}"),
        event("c", "null", "{'id':2,'name':'Bo'}"),
        event("u", "null", "{'id':1,'name':'__debezium_unavailable_value','price':3}"),
        event("d", "{'id':2,'name':null}", "null"),
        "null",
        "{'schema':null,'payload':null}");

    assertThat(postgres.rows("select id, name, source, price from t"))
        .containsExactly("1|Ada|null|3");
    assertThat(workspace.directory().resolve("rejected"))
        .satisfiesAnyOf(
            it -> assertThat(it).doesNotExist(), it -> assertThat(it).isEmptyDirectory());
  }

  @Test
  void logicalTypesAreDecodedWhereTheSchemaSays() throws IOException {
    apply(
        "{'schema':{'fields':[{'field':'after','fields':[{'field':'born','name':'io.debezium.time.Date'},"
            + "{'field':'price','type':'bytes','name':'org.apache.kafka.connect.data.Decimal','parameters':{'scale':'2'}}]}]},"
            + "'payload':"
            + event("c", "null", "{'id':1,'price':'BNI=','born':19786}")
            + "}");

    assertThat(postgres.rows("select price, born from t")).containsExactly("12.34|2024-03-04");
  }

  @Test
  void whatIsNoChangeOfARowIsADeadLetter() throws IOException {
    apply("{'id':1}", event("t", "null", "null"));

    assertThat(workspace.deadLetters())
        .satisfiesExactly(
            letter -> assertThat(letter).contains("no change event"),
            letter -> assertThat(letter).contains("truncated"));
  }
}
