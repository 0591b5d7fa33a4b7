package dev.sinkpool.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.StreamingQueryException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The meters of loads and queries. All the while, the application pushes to a gateway that never
 * answers.
 */
@Tag("always")
class JobMetersTest {
  private static final int PORT = Ports.free();

  @AutoClose static PostgresServer postgres;
  @AutoClose static ServerSocket deafGateway;
  @AutoClose static SparkSession spark;
  @TempDir Path directory;

  @BeforeAll
  static void start() throws IOException {
    postgres = new PostgresServer();
    deafGateway = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
    spark =
        SparkSession.builder()
            .config(
                LocalSpark.conf()
                    .set("spark.plugins", MetricsPlugin.class.getName())
                    .set("spark.sinkpool.metrics.port", String.valueOf(PORT))
                    .set(
                        "spark.sinkpool.metrics.push-url",
                        "http://127.0.0.1:" + deafGateway.getLocalPort()))
            .getOrCreate();
  }

  @AfterAll
  static void closePools() {
    Pools.closeAll();
  }

  private static String scrape() throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + PORT + "/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  /** The samples of a meter for a sink, each as the values of its own labels and its value. */
  private static List<String> samples(String meter, String sink) throws IOException {
    return scrape()
        .lines()
        .filter(
            line ->
                line.startsWith("sinkpool_" + meter + "{")
                    && line.contains("sink=\"" + sink + "\""))
        .map(line -> line.replaceAll("^\\w+|(sink|target|executor)=\"[^\"]*\"|\\w+=|\\.0$", ""))
        .map(line -> line.replaceAll("[{}\", ]+", " ").strip())
        .toList();
  }

  private static Map<String, String> into(String table, String... more) {
    Map<String, String> options = new HashMap<>(Map.of("url", postgres.url(), "dbtable", table));
    Stream.of(more)
        .map(option -> option.split("="))
        .forEach(option -> options.put(option[0], option[1]));
    return options;
  }

  @Test
  void aLoadShowsItsOutcomeAndCountsAndAFailureKeepsTheLastSuccess() throws IOException {
    postgres.execute("create table a (id int primary key); insert into a values (0), (100)");

    Sinkpool.write(spark.range(5), into("a", "mode=sync"));
    Sinkpool.write(spark.range(9), into("a", "mode=sync", "dry-run=true"));

    assertThat(samples("load_outcome", "a")).containsExactly("succeeded difference 1");
    assertThat(samples("load_rows", "a"))
        .containsExactlyInAnyOrder(
            "staged 5",
            "written 5",
            "rejected 0",
            "inserted 4",
            "updated 0",
            "deleted 1",
            "unchanged 1");
    assertThat(samples("load_phase_seconds", "a"))
        .contains("writing 0")
        .doesNotContain("staging 0", "comparing 0");
    assertThat(MetricsPluginTest.names("(?m)^# TYPE (sinkpool_load_\\w+)", scrape()))
        .containsExactlyInAnyOrderElementsOf(
            MetricsPluginTest.names(
                "(?m)^\\| `(sinkpool_load_\\w+)`",
                Files.readString(Path.of("../docs/metrics.md"))));
    List<String> success = samples("load_success_timestamp_seconds", "a");

    assertThatThrownBy(() -> Sinkpool.write(spark.sql("select 1 di"), into("a")))
        .hasMessageContaining("di");

    assertThat(samples("load_outcome", "a")).singleElement().asString().startsWith("failed");
    assertThat(samples("load_running", "a")).containsExactly("0");
    assertThat(samples("load_success_timestamp_seconds", "a")).hasSize(1).isEqualTo(success);
    assertThat(scrape()).doesNotContain("password");
  }

  @Test
  void eachWayAndASkipHaveTheirNames() throws IOException {
    Sinkpool.write(spark.range(3), into("b"));
    assertThat(samples("load_outcome", "b")).containsExactly("succeeded append 1");

    Sinkpool.write(spark.range(3), SaveMode.Overwrite, into("b"));
    assertThat(samples("load_outcome", "b")).containsExactly("succeeded swap 1");

    Sinkpool.write(spark.range(3), SaveMode.Ignore, into("b"));
    assertThat(samples("load_outcome", "b")).containsExactly("skipped 1");

    Sinkpool.write(spark.range(8), into("b", "write-from=driver"));
    assertThat(samples("load_rows", "b")).contains("staged 8", "inserted 8");
  }

  @Test
  void aSuccessDoesNotHideTheFailureOfANamesakeInAnotherSchema() throws IOException {
    postgres.execute("create schema x; create table x.c (id int check (id < 0))");

    assertThatThrownBy(() -> Sinkpool.write(spark.range(3), into("x.c")))
        .isInstanceOf(BadRecordException.class);
    Sinkpool.write(spark.range(3), into("c"));

    assertThat(samples("load_outcome", "c"))
        .containsExactlyInAnyOrder("failed append 1", "succeeded append 1");
  }

  @Test
  void theTablesOfATransactionHaveTheirOwnCountsAndOneOutcome() throws IOException {
    postgres.execute("create table d (id int); create table e (id int check (id < 5))");
    IntConsumer both =
        count ->
            Sinkpool.transaction(
                into("d"),
                tx -> {
                  tx.write(spark.range(2), Map.of());
                  tx.write(spark.range(count), Map.of("dbtable", "e"));
                });

    both.accept(3);
    assertThat(samples("load_rows", "d")).contains("staged 2", "inserted 2");
    assertThat(samples("load_rows", "e")).contains("staged 3", "inserted 3");

    assertThatThrownBy(() -> both.accept(9)).hasMessageContaining("e_id_check");
    assertThat(samples("load_outcome", "d")).singleElement().asString().startsWith("failed");
  }

  private StreamingQuery query(String checkpoint, VoidFunction2<Dataset<Row>, Long> output)
      throws Exception {
    Files.writeString(Files.createDirectories(directory.resolve("in")).resolve("ids"), "1\n");
    spark.conf().set("spark.sql.streaming.checkpointLocation", directory + "/" + checkpoint);
    return spark
        .readStream()
        .schema("id int")
        .csv(directory + "/in")
        .writeStream()
        .foreachBatch(output)
        .start();
  }

  @Test
  void aDeadQueryShowsUntilAnotherTakesOverAndAStoppedOneDoesNot() throws Exception {
    postgres.execute("create table f (id int check (id < 0))");
    VoidFunction2<Dataset<Row>, Long> output = (rows, id) -> Sinkpool.write(rows, into("f"));

    StreamingQuery first = query("first", output);
    assertThatThrownBy(first::awaitTermination).isInstanceOf(StreamingQueryException.class);
    await()
        .untilAsserted(
            () -> assertThat(samples("query_failed", "f")).containsExactly(first.id() + " 1"));
    assertThat(samples("query_batch_duration_seconds", "f")).isEmpty();
    assertThat(samples("load_outcome", "f")).isEmpty();

    postgres.execute("alter table f drop constraint f_id_check");
    StreamingQuery second = query("second", output);
    second.processAllAvailable();
    await()
        .untilAsserted(
            () -> assertThat(samples("query_failed", "f")).containsExactly(second.id() + " 0"));
    assertThat(samples("streams", "f")).containsExactly("1");

    second.stop();
    await().untilAsserted(() -> assertThat(samples("streams", "f")).containsExactly("0"));
    assertThat(samples("query_failed", "f")).isEmpty();
  }

  @Test
  void soDoesAQueryThatDiesBeforeItHasReachedItsSink() throws Exception {
    StreamingQuery query =
        query(
            "early",
            (rows, id) -> {
              throw new IOException("the source is gone");
            });

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(scrape())
                    .contains(
                        "sinkpool_query_failed{executor=\"driver\",query=\""
                            + query.id()
                            + "\"} 1"));
  }

  @Test
  void theBatchOfAQueryThatHangsBeforeItsWriteGrows() throws Exception {
    StreamingQuery query = query("hangs", (rows, id) -> Thread.sleep(Long.MAX_VALUE));

    await()
        .atMost(Duration.ofMinutes(1))
        .untilAsserted(
            () ->
                assertThat(scrape())
                    .containsPattern(
                        "query_batch_duration_seconds\\{.*" + query.id() + ".* [2-9]\\."));
    query.stop();
  }

  @Test
  void queriesOfOneNameInTwoSessionsLeaveTheMetersReadable() throws Exception {
    List<StreamingQuery> twins = new ArrayList<>();
    for (SparkSession session : List.of(spark.newSession(), spark.newSession())) {
      twins.add(
          session
              .readStream()
              .format("rate")
              .load()
              .writeStream()
              .queryName("twin")
              .format("noop")
              .start());
    }

    await()
        .untilAsserted(
            () ->
                assertThat(scrape())
                    .containsPattern("sinkpool_streams [23]")
                    .containsOnlyOnce("failed{executor=\"driver\",query=\"twin\"}"));
    for (StreamingQuery twin : twins) {
      twin.stop();
    }
  }
}
