package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
@Tag("slow")
class KafkaTest {
  @AutoClose static KafkaBroker kafka;
  @AutoClose static PostgresServer postgres;
  private Workspace workspace;

  @BeforeAll
  static void start() throws IOException {
    kafka = new KafkaBroker();
    postgres = new PostgresServer();
  }

  @BeforeEach
  void create(@TempDir Path directory) {
    workspace = new Workspace(directory);
  }

  private Workspace.Result run(String topic, String more) throws IOException {
    postgres.execute("create table if not exists " + topic + " (id int, v text)");
    workspace.pipeline(
        "source { type = kafka, bootstrap-servers = \"%s\", topics = [%s] }\ndead-letter-dir = rejected\nsinks.once { type = jdbc, url = \"%s\", table = %2$s, guarantee = exactly-once }\n%s",
        kafka.bootstrapServers(), topic, postgres.url(), more);
    return workspace.execute("run", "--once");
  }

  @Test
  void aBacklogArrivesInBoundedBatchesAndEachSinkResumesFromItsOwnPosition() throws Exception {
    kafka.createTopic("orders", 3);
    kafka.send("orders", Workspace.records(0, 900));
    kafka.send("orders", List.of("not JSON"));

    Workspace.Result first = run("orders", "spark.streaming.kafka.maxRatePerPartition = 1000");
    assertThat(first.status()).as(first.output()).isZero();
    assertThat(first.output()).contains("batch 1: once 300 in", "batch 3: ");
    assertThat(workspace.deadLetters())
        .singleElement()
        .asString()
        .contains("topic orders, partition 0, offset 300");

    kafka.send("orders", Workspace.records(900, 1_000));
    Files.delete(workspace.directory().resolve("pipeline.conf.state/state.json"));
    postgres.execute("create table latecomer (id int, v text)");
    assertThat(
            run(
                    "orders",
                    "sinks.late { type = jdbc, url = \""
                        + postgres.url()
                        + "\", table = latecomer }")
                .status())
        .isZero();

    for (String table : List.of("orders", "latecomer")) {
      assertThat(postgres.rows("select count(*), count(distinct id) from " + table))
          .containsExactly("1000|1000");
    }
  }

  @Test
  void refusesToSkipRecordsThatKafkaHasDeletedUnlessToldTo() throws Exception {
    kafka.createTopic("expiring", 1);
    kafka.send("expiring", Workspace.records(0, 2));
    assertThat(run("expiring", "").status()).isZero();
    kafka.send("expiring", Workspace.records(2, 6));
    try (var admin = kafka.admin()) {
      admin
          .deleteRecords(Map.of(new TopicPartition("expiring", 0), RecordsToDelete.beforeOffset(5)))
          .all()
          .get();
    }

    assertThat(run("expiring", "").output())
        .contains(
            "sink once stands at offset 2 of expiring-0, but Kafka has deleted everything before 5");
    Workspace.Result allowed = run("expiring", "source.allow-data-loss = true");
    assertThat(allowed.status()).as(allowed.output()).isZero();
    assertThat(postgres.rows("select id from expiring order by id")).containsExactly("0", "1", "5");
  }

  private void assertDelivers(String topic, String more, int total) throws IOException {
    Workspace.Result result = run(topic, more);
    assertThat(result.status()).as(result.output()).isZero();
    assertThat(postgres.rows("select count(*), count(distinct id) from " + topic))
        .containsExactly(total + "|" + total);
  }

  @Test
  void aTopicThatIsMadeAnewIsReadFromItsStart() throws Exception {
    kafka.createTopic("anew", 1);
    kafka.send("anew", Workspace.records(0, 100));
    assertDelivers("anew", "", 100);
    kafka.deleteTopic("anew");
    kafka.createTopic("anew", 1);
    kafka.send("anew", Workspace.records(100, 250));

    assertDelivers("anew", "", 250);
  }

  @Test
  void onlyCommittedTransactionsAreDeliveredAndTheirMarkersAreNoObstacle() throws Exception {
    kafka.createTopic("transacted", 1);
    kafka.transact("transacted", Workspace.records(100, 110), false);
    kafka.transact("transacted", Workspace.records(0, 10), true);

    assertDelivers("transacted", "", 10);
  }

  @Test
  void aGapOfCompactionMayCoverWholeBatches() throws Exception {
    kafka.createCompactedTopic("compacted", 1);
    kafka.send("compacted", Workspace.records(0, 1));
    kafka.send("compacted", Collections.nCopies(500, Workspace.records(1, 2).get(0)));
    await()
        .pollInterval(Duration.ofMillis(300))
        .atMost(Duration.ofSeconds(30))
        .until(
            () -> {
              kafka.send("compacted", Workspace.records(1, 2));
              try (var consumer =
                  new KafkaConsumer<>(
                      Map.<String, Object>of("bootstrap.servers", kafka.bootstrapServers()),
                      new StringDeserializer(),
                      new StringDeserializer())) {
                consumer.assign(List.of(new TopicPartition("compacted", 0)));
                consumer.seekToBeginning(List.of());
                return consumer.poll(Duration.ofSeconds(5)).count() < 50;
              }
            });

    Workspace.Result result = run("compacted", "spark.streaming.kafka.maxRatePerPartition = 1000");

    assertThat(result.status()).as(result.output()).isZero();
    assertThat(postgres.rows("select distinct id from compacted order by id"))
        .containsExactly("0", "1");
  }

  @Test
  void namesATopicThatIsNotThere() throws IOException {
    assertThat(run("nowhere", "").output()).contains("has no topic nowhere");
  }

  @Test
  void tombstonesAreRejectedSkippedOrAppliedAsTheSourceSays() throws Exception {
    kafka.createTopic("people", 1);
    kafka.send(
        "people",
        IntStream.range(0, 500).mapToObj(String::valueOf).toList(),
        Workspace.records(0, 500));
    kafka.send(
        "people",
        IntStream.range(0, 150)
            .mapToObj(id -> id % 2 == 0 ? "" + id : "{\"id\":" + id + "}")
            .toList(),
        Collections.nCopies(150, null));
    postgres.execute("create table people (id int primary key, v text)");

    assertThat(run("people", "sinks.once.mode = upsert").output())
        .contains("150 of 650 records were rejected", "source.tombstones");
    postgres.execute("create table skipping (id int primary key, v text)");
    assertThat(
            run(
                    "people",
                    "state-dir = other, source.tombstones = skip, sinks.once.table = skipping")
                .status())
        .isZero();
    assertThat(postgres.number("select count(*) from skipping")).isEqualTo(500);
    assertDelivers("people", "source.tombstones = delete, sinks.once.mode = upsert", 350);
  }
}
