package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Debezium's envelope. {@code .ci/consumers/debezium} checks it with events from Debezium itself.
 */
@Tag("slow")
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

  private static String of(String table, String op, String image) {
    return event(op, op.equals("d") ? image : "null", op.equals("d") ? "null" : image)
        .replace("'crm'", "'crm','schema':'public','table':'" + table + "'");
  }

  private String stopsAt(String... events) throws IOException {
    workspace.drop(Stream.of(events).map(event -> event.replace('\'', '"')).toList());
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isOne();
    return result.output();
  }

  private void sinks(String sinks) throws IOException {
    workspace.pipeline(
        "source { type = files, path = in, envelope = debezium }\n"
            + sinks.replace("JDBC", "type = jdbc, url = \"" + postgres.url() + "\""));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void twoTablesAreNeverMixedAndFromTableRoutesThem(boolean together) throws IOException {
    postgres.execute(
        "drop table if exists customers, products, everything",
        "create table customers (like t including all)",
        "create table products (like t including all)",
        "create table everything (like t including all)");
    String both = "sinks.c { JDBC, table = customers }, sinks.p { JDBC, table = products }\n";
    sinks(both);
    String customer = of("customers", "c", "{'id':1,'name':'tea shop'}");
    String product = of("products", "c", "{'id':2,'name':'tea'}");

    assertThat(together ? stopsAt(customer, product) : stopsAt(customer))
        .contains("set from-table");
    assertThat(postgres.rows("select id from products")).isEmpty();

    sinks(
        both
            + "sinks.c.from-table = public.customers, sinks.p.from-table = [stock, products], sinks.all { JDBC, table = everything, from-table = \"*\" }");
    workspace.execute("run", "--once");
    apply(product, of("products", "d", "{'id':1}"));
    assertThat(postgres.rows("select id from customers")).containsExactly("1");
    assertThat(postgres.rows("select id from products")).containsExactly("2");
    assertThat(postgres.rows("select id from everything")).containsExactly("2");
  }

  @Test
  void aSinkRemembersItsTableFromRunToRun() throws IOException {
    apply(of("customers", "c", "{'id':1}"));

    assertThat(stopsAt(of("products", "d", "{'id':1}")))
        .contains("has had the events of crm.public.customers", "set from-table");

    sinks("sinks.t { JDBC, table = t, from-table = customers }");
    apply(of("customers", "c", "{'id':2}"));
    assertThat(postgres.rows("select id from t order by 1")).containsExactly("1", "2");
  }

  @Test
  void anUpdateOfTheKeyMovesTheRowWithItsLargeValuesHoweverOftenItIsRepeated() throws IOException {
    String[] events = {
      event("c", "null", "{'id':1,'name':'large'}"),
      event("u", "{'id':1}", "{'id':2,'name':'__debezium_unavailable_value','price':3}"),
      event("u", "{'id':2}", "{'id':2,'price':4}")
    };
    for (int run = 0; run < 2; run++) {
      apply(events);
      assertThat(postgres.rows("select id, name, price from t")).containsExactly("2|large|4");
    }
  }

  @Test
  void aKeyThatDebeziumHasMadeUpForTheOldRowDeletesNothing() throws IOException {
    apply(
        event("c", "null", "{'id':0}"),
        event("c", "null", "{'id':5,'name':'a'}"),
        event("u", "{'id':0,'name':'a'}", "{'id':5,'name':'b'}"));

    assertThat(postgres.rows("select id, name from t order by 1")).containsExactly("0|null", "5|b");
  }

  @Test
  void aStaleUpdateOfTheKeyLeavesANewerRowWhereItIs() throws IOException {
    sinks("sinks.t { JDBC, table = t, mode = upsert-if-newer, version = price }");

    apply(
        event("c", "null", "{'id':1,'price':4}"),
        event("c", "null", "{'id':2,'price':3}"),
        event("u", "{'id':1}", "{'id':2,'price':2}"),
        event("u", "{'id':1}", "{'id':3,'price':2}"));

    assertThat(postgres.rows("select id, price from t order by 1"))
        .containsExactly("1|4", "2|3", "3|2");
  }

  @Test
  void aReplayMixesNoTablesEither() throws IOException {
    postgres.execute("alter table t add constraint flaw check (price < 9)");
    String pipeline = Files.readString(workspace.file());
    Files.writeString(workspace.file(), pipeline + "sinkpool.sinks.t.from-table = \"*\"");
    apply(of("customers", "c", "{'id':1,'price':9}"), of("products", "c", "{'id':2,'price':9}"));
    postgres.execute("alter table t drop constraint flaw");

    Files.writeString(workspace.file(), pipeline);
    assertThat(workspace.execute("replay", "--force").output()).contains("set from-table");
    Files.writeString(workspace.file(), pipeline + "sinkpool.sinks.t.from-table = customers");
    assertThat(workspace.execute("replay", "--force").output())
        .contains("1 delivered, 1 rejected again");
    assertThat(postgres.rows("select id from t")).containsExactly("1");
  }

  @Test
  void anEventThatTheTableRefusedIsReplayed() throws IOException {
    postgres.execute("alter table t add constraint flaw check (price < 9)");
    String event = event("c", "null", "{'id':1,'price':9}");
    apply(event);
    assertThat(new ObjectMapper().readTree(workspace.deadLetters().get(0)).get("record").asText())
        .isEqualTo(event.replace('\'', '"'));

    postgres.execute("alter table t drop constraint flaw");
    assertThat(workspace.execute("replay", "--force").output()).contains("1 delivered");
    assertThat(postgres.rows("select id, price from t")).containsExactly("1|9");
  }

  @Test
  void aTruncationStopsTheMirrorUntilItIsSkipped() throws IOException {
    sinks("sinks.t { JDBC, table = t }");
    assertThat(stopsAt(event("t", "null", "null"), event("c", "null", "{'id':1}")))
        .contains("source.truncations = skip");

    sinks("sinks.t { JDBC, table = t }, source.truncations = skip");
    apply();
    assertThat(postgres.rows("select id from t")).containsExactly("1");
  }

  @Test
  void theRecipeStopsAtAFieldThatTheMirrorLacks() throws IOException {
    Matcher sink =
        Pattern.compile("(?s)envelope = debezium.*?sinks.customers (\\{.*?})")
            .matcher(Files.readString(Path.of("../docs/recipes.md")));
    assertThat(sink.find()).isTrue();
    sinks("sinks.t " + sink.group(1) + ", sinks.t { JDBC, table = t }");

    assertThat(stopsAt(of("customers", "c", "{'id':1,'added':2}")))
        .contains("no writable column for the field \"added\"");

    postgres.execute("alter table t add added int");
    apply();
    assertThat(postgres.rows("select id, added from t")).containsExactly("1|2");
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
