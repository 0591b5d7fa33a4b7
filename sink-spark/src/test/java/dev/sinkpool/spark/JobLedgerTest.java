package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A version of a job, or a bucket of it, is skipped only if its rows are in the table. */
@Timeout(120)
@Tag("slow")
class JobLedgerTest extends DataSourceFixture {
  private static final String[] SPREAD = {
    "txnAppId=job", "txnVersion=1", "spread-by=k", "numPartitions=4"
  };

  private void version(int version, String query) {
    save(query, "append", "txnAppId=job", "txnVersion=" + version);
  }

  private void stopHalfway(String key) {
    postgres.execute(
        "create table " + table + " (id int constraint flaw check (id <> 500), k bigint)");
    assertThatThrownBy(() -> save(thousand(key), "append", SPREAD)).hasMessageContaining("flaw");
    assertThat(rows().size()).isBetween(1, 999);
    postgres.execute("alter table " + table + " drop constraint flaw");
  }

  private static String thousand(String key) {
    return "select id, " + key + " from range(1000)";
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "int(id) k | id k",
        "if(id % 50 = 0, null, id) k | coalesce(if(id % 50 = 0, null, id), id) k",
        "id % 10 k | (id + 1) % 11 k",
        "id k | id renamed"
      })
  void aHalfWrittenVersionWhoseKeysHaveChangedStopsAndIsFinishedAsItWas(
      String before, String after) {
    stopHalfway(before);
    List<String> half = rows();

    assertThatThrownBy(
            () ->
                save(
                    thousand(after),
                    "append",
                    "txnAppId=job",
                    "txnVersion=1",
                    "unknown-fields=warn"))
        .hasMessageContainingAll("half written", "Finish it with those columns as they were");
    assertThat(rows()).isEqualTo(half);

    save(thousand(before), "append", SPREAD);
    assertThat(counts()).isEqualTo("1000|1000");
  }

  @Test
  void aHalfWrittenVersionGoesOnWhenOnlyTheBadRowIsMended() {
    stopHalfway("id k");

    save("select if(id = 500, -500, id) id, id k from range(0, 1000, 1, 7)", "append", SPREAD);

    assertThat(counts()).isEqualTo("1000|1000");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aVersionIsWrittenAgainIntoATableThatWasMadeAnew(boolean byHand) {
    Runnable job =
        () -> {
          version(1, "select id from range(10)");
          save(
              "select id from range(10, 20)",
              "append",
              "txnAppId=other",
              "txnVersion=7",
              "spread-by=id");
          version(2, "select id from range(20, 30)");
        };
    job.run();
    postgres.execute(
        "drop table " + table, byHand ? "create table " + table + " (id int)" : "select 1");

    job.run();
    assertThat(counts()).isEqualTo("30|30");
    job.run();
    assertThat(counts()).isEqualTo("30|30");
  }

  @Test
  void aTableThatIsRestoredKeepsItsVersionsAndEachSkipIsAWarning() {
    version(2, "select id from range(10)");
    postgres.execute(
        "create table copy as table " + table,
        "drop table " + table,
        "alter table copy rename to " + table);
    assertThat(Warnings.during(() -> version(2, "select id from range(10)")))
        .contains("txnVersion 2 of txnAppId job is skipped, since it is written already");
    assertThat(counts()).isEqualTo("10|10");
  }

  @Test
  void onlyAVersionThatWasWrittenIsSkipped() {
    version(20240303, "select 3 id");
    version(20240305, "select 5 id");

    version(20240303, "select 3 id");
    assertThatThrownBy(() -> version(20240304, "select 4 id"))
        .hasMessageContainingAll("does not show that txnVersion 20240304", "higher txnVersion");

    assertThat(rows()).containsExactly("3", "5");
  }

  @Test
  void afterTheTableIsEmptiedAnAppendStopsAndAnOverwriteWrites() {
    version(1, "select id from range(10)");
    postgres.execute("truncate " + table);

    assertThatThrownBy(() -> version(1, "select id from range(10)"))
        .hasMessageContainingAll("the table is empty now", "another txnAppId");
    version(1, "select id from range(0)");
    save("select id from range(10)", "overwrite", "txnAppId=job", "txnVersion=1");

    assertThat(counts()).isEqualTo("10|10");
  }

  @Test
  void aSecondWriteOfOneVersionInForeachBatchThrowsUntilItHasAnAppIdOfItsOwn() throws Exception {
    Function<String, VoidFunction2<Dataset<Row>, Long>> halves =
        secondId ->
            (rows, id) -> {
              writer(rows.where("id % 2 = 0"), "txnAppId=job", "txnVersion=" + id).save();
              writer(rows.where("id % 2 = 1"), "txnAppId=" + secondId, "txnVersion=" + id).save();
            };

    assertThatThrownBy(() -> forEachBatch(idsWith(0, 100), halves.apply("job")))
        .hasStackTraceContaining("use another txnAppId");
    forEachBatch(ids(), halves.apply("odd"));

    assertThat(counts()).isEqualTo("100|100");
  }

  @Test
  void aSecondWriteIsNoticedOnAThreadThatKnowsNothingOfTheQuery() {
    VoidFunction2<Dataset<Row>, Long> twice =
        (rows, id) -> {
          for (int write = 0; write < 2; write++) {
            var task =
                new FutureTask<>(
                    () -> writer(rows, "txnAppId=job", "txnVersion=" + id).save(), true);
            new Thread(null, task, "unrelated", 0, false).start();
            task.get();
          }
        };

    assertThatThrownBy(() -> forEachBatch(idsWith(0, 10), twice))
        .hasStackTraceContaining("use another txnAppId");
  }

  @Test
  void aQueryDoesNotTakeAJobsVersionForItsOwnBatch() throws Exception {
    version(0, "select id from range(10)");
    Function<String, VoidFunction2<Dataset<Row>, Long>> as =
        appId -> (rows, id) -> writer(rows, "txnAppId=" + appId, "txnVersion=" + id).save();

    assertThatThrownBy(() -> forEachBatch(idsWith(10, 20), as.apply("job")))
        .hasStackTraceContaining("use another txnAppId");
    forEachBatch(ids(), as.apply("query"));

    assertThat(counts()).isEqualTo("20|20");
  }

  @Test
  void oneBatchMayWriteSeveralVersionsAndReplayThem() throws Exception {
    VoidFunction2<Dataset<Row>, Long> halves =
        (rows, id) -> {
          writer(rows.where("id % 2 = 0"), "txnAppId=job", "txnVersion=" + 2 * id).save();
          writer(rows.where("id % 2 = 1"), "txnAppId=job", "txnVersion=" + (2 * id + 1)).save();
        };
    forEachBatch(idsWith(0, 10), halves);
    forgetCommit(0);

    forEachBatch(idsWith(10, 20), halves);

    assertThat(counts()).isEqualTo("20|20");
  }

  @Test
  void aVersionThatDoesNotRiseWithTheBatchesStopsTheQuery() throws Exception {
    VoidFunction2<Dataset<Row>, Long> constant =
        (rows, id) -> writer(rows, "txnAppId=job", "txnVersion=1").save();
    forEachBatch(idsWith(0, 10), constant);

    assertThatThrownBy(() -> forEachBatch(idsWith(10, 20), constant))
        .hasStackTraceContaining("txnVersion does not rise");
  }

  @Test
  void aVersionThatSparkHasStoredIsRefusedTheSecondTime() {
    assertThatThrownBy(
            () ->
                writer(spark.sql("select 1 id"), "txnAppId=job", "txnVersion=1").saveAsTable(table))
        .hasMessageContaining("cannot take txnVersion");
    version(1, "select 1 id");
    version(2, "select 2 id");

    spark.sql(
        "create temporary view third using sinkpool options (url '%s', table '%s', txnAppId 'job', txnVersion '3')"
            .formatted(postgres.url(), table));
    spark.sql("insert into third values (3)");
    assertThatThrownBy(() -> spark.sql("insert into third values (4)"))
        .hasMessageContaining("a view of its own");
    assertThat(rows()).containsExactly("1", "2", "3");
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=9", "spread-by=id"})
  void aVersionThatIsOvertakenFailsWithNothingWritten(String option) throws Exception {
    String gate = directory.resolve("gate").toString();
    spark
        .udf()
        .register(
            "slow",
            (UDF1<Long, Long>)
                id -> {
                  Files.createDirectories(Path.of(gate + " reached"));
                  await().atMost(Duration.ofMinutes(1)).until(() -> Files.exists(Path.of(gate)));
                  return id;
                },
            DataTypes.LongType);
    var first =
        CompletableFuture.runAsync(
            () ->
                save(
                    "select slow(id) id from range(0, 10, 1, 1)",
                    "append",
                    "txnAppId=job",
                    "txnVersion=1",
                    option));
    await().atMost(Duration.ofMinutes(1)).until(() -> Files.exists(Path.of(gate + " reached")));

    version(2, "select id from range(10, 20)");
    Files.createFile(Path.of(gate));

    assertThatThrownBy(first::get).hasMessageContaining("under a txnVersion that is higher");
    version(3, "select id from range(10)");
    assertThat(counts()).isEqualTo("20|20");
  }
}
