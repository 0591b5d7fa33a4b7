package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.testkit.FaultProxy;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.api.java.function.FilterFunction;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Spark on eight task slots, as the administrator of its database sees it. */
@Tag("slow")
@Timeout(120)
class SharedDatabaseTest {
  @AutoClose static SparkSession spark;
  @AutoClose static PostgresServer postgres;
  private static final AtomicInteger TABLES = new AtomicInteger();
  private static volatile CountDownLatch atLastRow;
  private static volatile CountDownLatch mayEnd;

  private final String table = "g" + TABLES.incrementAndGet();

  @BeforeAll
  static void start() throws IOException {
    spark =
        SparkSession.builder()
            .config(LocalSpark.conf().setMaster("local[8]").setAppName("nightly 'load'"))
            .getOrCreate();
    postgres = new PostgresServer();
  }

  @BeforeEach
  void createTable() {
    postgres.execute(
        "create table "
            + table
            + " (id bigint, backend int default pg_backend_pid(), caller text default current_setting('application_name'))");
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
    await().until(() -> postgres.connections() == 0);
  }

  private DataFrameWriter<Long> writer(Dataset<Long> rows, String url) {
    return rows.write()
        .format("sinkpool")
        .mode("append")
        .option("url", url)
        .option("dbtable", table);
  }

  private String urlOfRole(String clause) {
    postgres.execute(
        "create role " + table + " login " + clause,
        "grant all on " + table + " to " + table,
        "grant create on schema public to " + table);
    return postgres.url().replace("user=postgres", "user=" + table);
  }

  private String counts() {
    return postgres.rows("select count(*), count(distinct id) from " + table).get(0);
  }

  @Test
  @Tag("interop")
  void fiftyTablesInALoopNeverHoldMoreThanNineConnections() {
    Set<String> backends = new HashSet<>();
    for (int i = 0; i < 50; i++) {
      String each = table + "_" + i;
      postgres.execute("create table " + each + " (like " + table + " including defaults)");
      writer(spark.range(0, 8_000, 1, 8), postgres.url()).option("dbtable", each).save();
      backends.addAll(postgres.rows("select distinct backend from " + each));
      assertThat(postgres.rows("select caller, count(*) from " + each + " group by 1"))
          .containsExactly("sinkpool nightly _load_/" + each + "|8000");
    }

    assertThat(backends).hasSizeBetween(2, 9);
    await().until(() -> postgres.connections() == backends.size());
  }

  @Test
  void aRateHoldsForTheWholeWrite() {
    postgres.execute("alter table " + table + " add at timestamptz default clock_timestamp()");

    writer(spark.range(0, 1_600, 1, 8), postgres.url()).option("rate.records", 1_000).save();

    assertThat(postgres.rows("select count(*), max(at) - min(at) > interval '1.2s' from " + table))
        .containsExactly("1600|t");
  }

  @Test
  void aNameThatTheUserHasGivenStays() {
    for (String sink : List.of("a", "b")) {
      writer(spark.range(1), postgres.url() + "&ApplicationName=mine").option("name", sink).save();
    }

    assertThat(postgres.rows("select caller from " + table)).containsExactly("mine", "mine");
  }

  @Test
  void aRoleWithFourConnectionsFinishesOnThoseWithoutARetry() {
    writer(spark.range(0, 320_000, 1, 16), urlOfRole("connection limit 4"))
        .option("retry.give-up-after", "0s")
        .save();

    assertThat(counts()).isEqualTo("320000|320000");
  }

  @Test
  void andSoItDoesWhenEachTaskNeedsASecondOneForDeadLetters() {
    postgres.execute("alter table " + table + " add check (id % 5000 <> 0)");

    writer(spark.range(0, 80_000, 1, 16), urlOfRole("connection limit 4"))
        .option("dead-letter-table", table + "_letters")
        .option("retry.give-up-after", "20s")
        .save();

    assertThat(counts()).isEqualTo("79984|79984");
    assertThat(postgres.number("select count(*) from " + table + "_letters")).isEqualTo(16);
  }

  @Test
  @Tag("interop")
  void aStandbyThatIsStartedDuringAWriteOfThreeMillionRowsOpens() throws Exception {
    atLastRow = new CountDownLatch(1);
    mayEnd = new CountDownLatch(1);
    Dataset<Long> rows =
        spark
            .range(0, 3_000_000, 1, 1)
            .filter(
                (FilterFunction<Long>)
                    id -> {
                      if (id == 2_999_999) {
                        atLastRow.countDown();
                        mayEnd.await();
                      }
                      return true;
                    });
    var writing = CompletableFuture.runAsync(writer(rows, postgres.url())::save);
    atLastRow.await();
    postgres.execute("create table " + table + "_later ()");

    try (var standby = new PostgresServer(postgres)) {
      assertThat(standby.rows("select pg_is_in_recovery(), count(*) from " + table))
          .containsExactly("t|0");
    } finally {
      mayEnd.countDown();
    }

    writing.get();
    assertThat(postgres.number("select count(*) from " + table)).isEqualTo(3_000_000);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aJobThatIsCancelledDuringAnOutageEndsAndCommitsNothing(boolean isBetweenRounds)
      throws Exception {
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.refuse();
      var writing =
          new FutureTask<>(
              () -> {
                spark.sparkContext().setJobGroup(table, "", false);
                var write =
                    writer(spark.range(10), postgres.urlAt(proxy.port()))
                        .option("retry.initial-backoff", "1m")
                        .option("retry.max-backoff", "1m");
                // With nothing to check on the driver, it is the tasks that meet the outage.
                (isBetweenRounds
                        ? write.option("create-table", false).option("unknown-fields", "warn")
                        : write)
                    .save();
                return true;
              });
      new Thread(writing).start();
      var jobs = spark.sparkContext().statusTracker();
      // The one that stands in for the wait follows that of the first round.
      await().until(() -> jobs.getJobIdsForGroup(table).length >= (isBetweenRounds ? 2 : 1));

      spark.sparkContext().cancelJobGroup(table);

      assertThatThrownBy(() -> writing.get(20, TimeUnit.SECONDS)).hasMessageContaining("cancelled");
      assertThat(counts()).isEqualTo("0|0");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"executors", "driver"})
  void andSoDoesOneThatWaitsForALock(String from) throws Exception {
    try (var holder = postgres.connect();
        var statement = holder.createStatement()) {
      holder.setAutoCommit(false);
      statement.execute("lock table " + table + " in share mode");
      var writing =
          new FutureTask<>(
              () -> {
                spark.sparkContext().setJobGroup(table, "", false);
                writer(spark.range(0, 10, 1, 1), postgres.url()).option("write-from", from).save();
                return true;
              });
      new Thread(writing).start();
      String waiting =
          "select count(*) from pg_stat_activity where wait_event_type = 'Lock' and query_start < now() - interval '%s'";
      await().until(() -> postgres.number(waiting.formatted("1s")) == 1);

      spark.sparkContext().cancelJobGroup(table);

      assertThatThrownBy(() -> writing.get(20, TimeUnit.SECONDS)).hasMessageContaining("cancelled");
      await().until(() -> postgres.number(waiting.formatted("0s")) == 0);
    }
    assertThat(counts()).isEqualTo("0|0");
  }

  @Test
  void theFirstWarningOfAnOutageSaysHowLongItWillGoOn() {
    var write =
        writer(spark.range(1), postgres.urlAt(Ports.free())).option("retry.give-up-after", "1s");

    String warnings =
        Warnings.during(
            () -> assertThatThrownBy(write::save).hasMessageContaining("gave up after 1s"));

    assertThat(
            warnings
                .lines()
                .filter(line -> line.contains("trying again"))
                .findFirst()
                .orElseThrow())
        .contains("for up to 1s", "retry.give-up-after");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPasswordThatHasWorkedGetsAGraceWhileItsFileIsBehind(
      boolean checksOnDriver, @TempDir Path directory) throws Exception {
    String[] url = postgres.urlWithPassword(table).split("&password=", -1);
    Path file = Files.writeString(directory.resolve("password"), "wrong");
    var write =
        writer(spark.range(1), url[0])
            .option("password.file", file.toString())
            .option("create-table", checksOnDriver)
            .option("unknown-fields", checksOnDriver ? "reject" : "warn");
    assertThatThrownBy(write::save)
        .hasMessageContaining("authentication failed")
        .hasMessageNotContaining("gave up");
    Files.writeString(file, url[1]);
    write.save();
    Pools.closeAll();
    postgres.execute("alter role " + table + " password 'next'");
    var registry = new SimpleMeterRegistry();
    Pools.reportTo(registry);

    var writing = CompletableFuture.runAsync(write::save);
    await()
        .until(
            () ->
                registry.get("sinkpool.retries").tag("sink", table).functionCounter().count() > 1);
    Files.writeString(file, "next");

    writing.get();
    Pools.stopReportingTo(registry);
    assertThat(counts()).isEqualTo("2|1");
  }
}
