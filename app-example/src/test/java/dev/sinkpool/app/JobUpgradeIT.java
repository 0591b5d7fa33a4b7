// needs: history
package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a user's own job stores: checkpoints, entries in the ledger, and tables beside its own. */
class JobUpgradeIT extends Upgrade {
  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aQueryReplaysTheReleasesLastBatchAndGoesOn(String source) throws Exception {
    if (source.equals("kafka")) {
      release.assumeInSample("a query from Kafka");
    }
    String[] query = job(source, source.equals("files") ? "in" : kafka.bootstrapServers());
    send(source);
    finish(release.start(workspace, ReleasedJob.class, query), 0);
    // As if the release had died between its commit and Spark's.
    Files.delete(workspace.directory().resolve("checkpoint/commits/0"));
    Files.delete(workspace.directory().resolve("checkpoint/commits/.0.crc"));

    send(source);
    for (int run = 0; run < 2; run++) {
      finish(Release.startToday(workspace, ReleasedJob.class, query), 0);
    }

    assertEachOnce(table);
  }

  @Test
  void aDirectStreamResumesFromTheReleasesOffsets() throws Exception {
    release.assumeInSample("a direct stream");
    String[] stream = job("direct", kafka.bootstrapServers());
    Callable<Boolean> hasAll =
        () -> postgres.number("select count(distinct id) from " + table) == sent;
    send("kafka");
    killOnce(release.start(workspace, ReleasedJob.class, stream), hasAll);

    send("kafka");
    killOnce(Release.startToday(workspace, ReleasedJob.class, stream), hasAll);

    assertEachOnce(table);
  }

  @Test
  void aDStreamCheckpointOfTheReleaseIsRefusedWithTheWayOut() throws Exception {
    release.assumeInSample("a DStream's checkpoint");
    String[] stream = job("dstream", "in");
    Files.createDirectory(workspace.directory().resolve("in"));
    File checkpoints = Files.createDirectory(workspace.directory().resolve("checkpoint")).toFile();
    killOnce(
        release.start(workspace, ReleasedJob.class, stream),
        () -> checkpoints.list((directory, name) -> name.startsWith("checkpoint-")).length > 2);

    assertThat(finish(Release.startToday(workspace, ReleasedJob.class, stream), 1))
        .contains("see Checkpoints of DStreams in docs/spark.md");
  }

  @Test
  void aJobsVersionsHalfWrittenBucketsAndDeadLettersGoOn() throws Exception {
    assumeTrue(release.isAtLeast("1.1"), "release 1.0 had no data source");
    postgres.execute(
        "alter table " + table + " add constraint flaw check (id <> 1500), add check (id >= 0)");
    String letters = "|dead-letter-table=" + table + "_rejected";
    String first = version(1, "range(-1, 1000)", table) + letters;
    String second = version(2, "range(1000, 2000)", table) + "|spread-by=id|numPartitions=4";
    finish(release.start(workspace, SqlJob.class, first, second), 1);
    assertThat(postgres.number("select count(*) from " + table)).isBetween(1_001L, 1_999L);

    postgres.execute("alter table " + table + " drop constraint flaw");
    String third = version(3, "range(-2, -1)", table) + letters;
    finish(Release.startToday(workspace, SqlJob.class, first, second, second, third), 0);

    sent = 2_000;
    assertEachOnce(table);
    assertThat(
            postgres.rows(
                "select version, record from " + table + "_rejected order by rejected_at"))
        .containsExactly("1|{\"id\":-1}", "1|{\"id\":-2}");
  }

  @Test
  void aTableThatWasMadeAnewIsFilledOnceWhetherThatWasBeforeTheUpgradeOrAfter() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases did not count a table's generations");
    String later = table + "_later";
    String[] writes = {version(1, "range(10)", table), version(1, "range(10)", later)};
    finish(release.start(workspace, SqlJob.class, writes), 0);
    postgres.execute("drop table " + table);
    finish(release.start(workspace, SqlJob.class, writes), 0);
    postgres.execute("drop table " + later, "create table " + later + " (id bigint)");

    finish(Release.startToday(workspace, SqlJob.class, writes), 0);

    sent = 10;
    assertEachOnce(table);
    assertEachOnce(later);
  }

  @Test
  void theStagingTablesOfAKilledJobAreSweptAndItsRowsNeverShow() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases staged nothing");
    String atomic = "|atomic=true|url=%s|table=%s".formatted(postgres.url(), table);
    String stuck = "select id, java_method('java.lang.Thread', 'sleep', id * 600000) v";
    String staged = "select count(*) from pg_tables where tablename like 'sinkpool_stage%'";
    killOnce(
        release.start(workspace, SqlJob.class, stuck + " from range(0, 2, 1, 2)" + atomic),
        () -> postgres.number(staged) > 1);

    finish(Release.startToday(workspace, SqlJob.class, "select id from range(10)" + atomic), 0);

    sent = 10;
    assertEachOnce(table);
    assertThat(postgres.number(staged)).isZero();
  }

  private String[] job(String kind, String from) {
    return new String[] {kind, postgres.url(), table, "checkpoint", from};
  }

  private static String version(int number, String rows, String into) {
    return "select id from %s|url=%s|table=%s|txnAppId=nightly|txnVersion=%d"
        .formatted(rows, postgres.url(), into, number);
  }

  private static String finish(AppProcess job, int status) throws InterruptedException {
    try (job) {
      job.assertExits(status);
      return job.output();
    }
  }

  private static void killOnce(AppProcess job, Callable<Boolean> condition) {
    try (job) {
      await()
          .atMost(Duration.ofMinutes(2))
          .failFast(() -> assertThat(job.process.isAlive()).as(job::output).isTrue())
          .until(condition);
    }
  }
}
