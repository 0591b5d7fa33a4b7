package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.KafkaBroker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Topics that change rows, and the settings of Kafka's client. */
@Timeout(120)
class KafkaChangesTest extends OnPostgres {
  @AutoClose static KafkaBroker kafka;

  @BeforeAll
  static void startKafka() throws IOException {
    kafka = new KafkaBroker();
  }

  private Workspace.Result run(String source, String sinks) throws IOException {
    workspace.pipeline(
        "source { type = kafka, bootstrap-servers = \"%s\", %s }, dead-letter-dir = rejected\n%s",
        kafka.bootstrapServers(),
        source,
        sinks.replace("JDBC", "type = jdbc, url = \"" + postgres.url() + "\""));
    return workspace.execute("run", "--once");
  }

  private static String created(String table, int id) {
    return "{'op':'c','after':{'id':%d},'source':{'db':'crm','schema':'public','table':'%s'}}"
        .formatted(id, table)
        .replace('\'', '"');
  }

  @Test
  void twoTopicsNeedFromTableAndThenEachTableGetsItsOwnRowsAndTombstones() throws Exception {
    for (String table : List.of("customers", "products")) {
      postgres.execute("create table " + table + " (id int primary key)");
      kafka.createTopic("crm.public." + table, 1);
    }
    kafka.send("crm.public.customers", List.of(created("customers", 1)));
    kafka.send(
        "crm.public.products",
        List.of("{\"id\":2}", "{\"id\":3}", "{\"id\":1}", "{\"id\":3}"),
        Arrays.asList(created("products", 2), created("products", 3), null, null));
    String source =
        "topics = [crm.public.customers, crm.public.products], envelope = debezium, tombstones = delete";
    String sinks = "sinks.c { JDBC, table = customers }, sinks.p { JDBC, table = products }";

    assertThat(run(source, sinks).output()).contains("set from-table");
    assertThat(
            run(
                    source,
                    sinks
                        + ", sinks.c.from-table = customers, sinks.p.from-table = public.products")
                .status())
        .isZero();

    assertThat(postgres.rows("select * from customers")).containsExactly("1");
    assertThat(postgres.rows("select * from products")).containsExactly("2");
  }

  @Test
  void aRowTakesWhatItLacksOfItsKeyFromItsMessageOnAReplayToo() throws Exception {
    postgres.execute(
        "create table keyed (id serial primary key, v text constraint flaw check (v <> 'late'))");
    kafka.createTopic("keyed", 1);
    kafka.send(
        "keyed",
        Arrays.asList("7", "{\"id\":8}", "1", "9", "\1\2", null, "1"),
        Arrays.asList(
            "{\"v\":\"a\"}",
            "{\"id\":null,\"v\":\"b\"}",
            "{\"v\":\"c\"}",
            "{\"v\":\"late\"}",
            "{\"id\":5,\"v\":\"own\"}",
            "{\"v\":\"keyless\"}",
            null));
    String source = "topics = keyed, tombstones = delete";

    assertThat(run(source, "sinks.t { JDBC, table = keyed }").status()).isZero();
    postgres.execute("alter table keyed drop constraint flaw");

    assertThat(workspace.execute("replay", "--force").output())
        .contains("1 delivered, 1 rejected again");
    assertThat(postgres.rows("select * from keyed order by id"))
        .containsExactly("5|own", "7|a", "8|b", "9|late");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "required username=u password=hunter2 hunter3;",
        "hunter2;",
        "required password=hunter2/x"
      })
  void aMalformedLoginShowsNoPartOfItsPassword(String rest) throws IOException {
    postgres.execute("create table if not exists t (id int primary key)");
    String source =
        "topics = t, properties { security.protocol = SASL_PLAINTEXT, sasl.mechanism = PLAIN, sasl.jaas.config = \"org.apache.kafka.common.security.plain.PlainLoginModule "
            + rest
            + "\" }";

    assertThat(run(source, "sinks.t { JDBC, table = t, mode = upsert }").output())
        .contains("sasl.jaas.config")
        .doesNotContain("hunter");
  }

  @Test
  void aTrustStoreIsFoundBesideTheFile() throws IOException {
    postgres.execute("create table if not exists t (id int primary key)");
    Path store = Files.writeString(workspace.directory().resolve("trust.jks"), "no key store");

    assertThat(
            run(
                    "topics = t, properties { security.protocol = SSL, ssl.truststore.location = trust.jks }",
                    "sinks.t { JDBC, table = t, mode = upsert }")
                .output())
        .contains(store.toString());
  }
}
