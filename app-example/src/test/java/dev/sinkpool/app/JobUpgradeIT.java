package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import java.io.File;
import java.nio.file.Files;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.apache.spark.sql.SparkSession;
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
    String[] query =
        job(
            source,
            source.equals("files") ? workspace.directory() + "/in" : kafka.bootstrapServers());
    send(source);
    finish(release.start(workspace, ReleasedJob.class, query), 0);
    // As if the release had died between its commit and Spark's.
    Files.delete(workspace.directory().resolve("checkpoint/commits/0"));
    Files.delete(workspace.directory().resolve("checkpoint/commits/.0.crc"));

    send(source);
    ReleasedJob.main(query);
    ReleasedJob.main(query);

    assertEachOnce(table);
  }

  @Test
  void aQueryThatWasAtLeastOnceByDefaultGoesOnAndIsExactlyOnceFromThen() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "the checkpoint is Spark's, and the same in each release");
    String[] query = job("files by default", workspace.directory() + "/in");
    send("files");
    finish(release.start(workspace, ReleasedJob.class, query), 0);

    send("files");
    ReleasedJob.main(query);
    Files.delete(workspace.directory().resolve("checkpoint/commits/1"));
    Files.delete(workspace.directory().resolve("checkpoint/commits/.1.crc"));
    ReleasedJob.main(query);

    assertEachOnce(table);
  }

  @Test
  void theReleasesLastVersionIsSkippedAndAnEarlierOneIsNotTakenForWritten() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "release 1.1 kept versions in the same way");
    String last = version(3, "range(10, 20)", postgres, table);
    finish(
        release.start(workspace, SqlJob.class, version(1, "range(10)", postgres, table), last), 0);

    writeToday(last, version(4, "range(20, 30)", postgres, table), last);
    assertThatThrownBy(() -> writeToday(version(2, "range(30, 40)", postgres, table)))
        .hasMessageContaining("does not show that txnVersion 2");

    sent = 30;
    assertEachOnce(table);
  }

  @Test
  void aDirectStreamResumesFromTheReleasesOffsets() throws Exception {
    release.assumeInSample("a direct stream");
    String[] stream = job("direct", kafka.bootstrapServers());
    send("kafka");
    killOnce(release.start(workspace, ReleasedJob.class, stream), this::hasAll);

    send("kafka");
    killOnce(Release.startToday(workspace, ReleasedJob.class, stream), this::hasAll);

    assertEachOnce(table);
  }

  @Test
  void aDirectStreamNoticesThatTheReleasesTopicWasMadeAnew() throws Exception {
    assumeTrue(release.isAtLeast("1.1"), "release 1.0 did not note a topic's id");
    release.assumeInSample("a new topic");
    String[] stream = job("direct", kafka.bootstrapServers());
    send("kafka");
    killOnce(release.start(workspace, ReleasedJob.class, stream), this::hasAll);
    kafka.deleteTopic(table);
    kafka.createTopic(table, 2);
    kafka.send(table, Workspace.records(100, 1_000));

    assertThat(finish(Release.startToday(workspace, ReleasedJob.class, stream), 1))
        .contains("made anew");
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
        .contains(
            release.isAtLeast("1.2")
                ? "see Checkpoints of DStreams in docs/spark.md"
                : "Failed to read checkpoint");
  }

  @Test
  void aJobsVersionsHalfWrittenBucketsAndDeadLettersGoOn() throws Exception {
    assumeTrue(release.isAtLeast("1.1"), "release 1.0 had no data source");
    postgres.execute(
        "alter table " + table + " add constraint flaw check (id <> 1500), add check (id >= 0)");
    String letters = "|dead-letter-table=" + table + "_rejected";
    String first = version(1, "range(-1, 1000)", postgres, table) + letters;
    String second =
        version(2, "range(1000, 2000)", postgres, table) + "|spread-by=id|numPartitions=4";
    finish(release.start(workspace, SqlJob.class, first, second), 1);
    assertThat(postgres.number("select count(*) from " + table)).isBetween(1_001L, 1_999L);

    postgres.execute("alter table " + table + " drop constraint flaw");
    String third = version(3, "values (-2L), (2000L) t (id)", postgres, table) + letters;
    writeToday(first, second, second, third);

    sent = 2_001;
    assertEachOnce(table);
    assertThat(
            postgres.rows(
                "select version, record from " + table + "_rejected order by rejected_at"))
        .containsExactly("1|{\"id\":-1}", "1|{\"id\":-2}");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTableThatWasMadeAnewIsFilledOnceWhetherThatWasBeforeTheUpgradeOrAfter(boolean onMariaDb)
      throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases did not count a table's generations");
    try (SqlServer server = onMariaDb ? new MariaDbServer() : new PostgresServer()) {
      String[] writes = {
        version(1, "range(10)", server, "early"), version(1, "range(10)", server, "late")
      };
      finish(release.start(workspace, SqlJob.class, writes), 0);
      server.execute("drop table early");
      finish(release.start(workspace, SqlJob.class, writes), 0);
      server.execute("drop table late", "create table late (id bigint)");

      writeToday(writes);

      assertThat(server.number("select count(*) from early")).isEqualTo(10);
      assertThat(server.number("select count(*) from late")).isEqualTo(10);
    }
  }

  @Test
  void theStagingTablesOfAKilledJobAreSweptAndItsRowsNeverShow() throws Exception {
    assumeTrue(release.isAtLeast("1.2"), "earlier releases staged nothing");
    String atomic = "|atomic=true|url=%s|table=%s".formatted(postgres.url(), table);
    String stuck = "select id, java_method('java.lang.Thread', 'sleep', id * 600000) v";
    String staged = "select tablename from pg_tables where tablename like 'sinkpool_stage%'";
    killOnce(
        release.start(workspace, SqlJob.class, stuck + " from range(0, 2, 1, 2)" + atomic),
        () -> postgres.rows(staged).size() > 1);

    writeToday("select id from range(10)" + atomic);

    sent = 10;
    assertEachOnce(table);
    assertThat(postgres.rows(staged)).isEmpty();
  }

  /** A JVM of its own would take several times as long. */
  private static void writeToday(String... writes) {
    try (var session =
        SparkSession.builder()
            .master("local[2]")
            .config("spark.ui.enabled", "false")
            .getOrCreate()) {
      SqlJob.main(writes);
    }
  }

  private boolean hasAll() {
    return postgres.number("select count(distinct id) from " + table) == sent;
  }

  private String[] job(String kind, String from) {
    return new String[] {kind, postgres.url(), table, workspace.directory() + "/checkpoint", from};
  }

  private static String version(int number, String rows, SqlServer server, String into) {
    return "select id from %s|url=%s|table=%s|txnAppId=nightly|txnVersion=%d"
        .formatted(rows, server.url(), into, number);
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
