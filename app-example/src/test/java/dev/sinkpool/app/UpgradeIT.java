// needs: history
package dev.sinkpool.app;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Scratch;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A release runs first, and today's code goes on from what it stored. See .ci/check-release. */
@Tag("release")
@ParameterizedClass
@ValueSource(strings = {"1.0.0", "1.1.0"})
class UpgradeIT {
  @AutoClose static PostgresServer postgres;
  @AutoClose static KafkaBroker kafka;

  private static int tables;
  private final String table = "t" + ++tables;
  @Parameter String version;
  private Workspace workspace;
  private int sent;

  @BeforeAll
  static void start() throws IOException {
    assumeTrue(
        System.getProperty("releases.dir") != null, "no release is built; run .ci/check-release");

    postgres = new PostgresServer();
    kafka = new KafkaBroker();
  }

  @BeforeEach
  void create(@TempDir Path directory) throws Exception {
    workspace = new Workspace(directory);
    postgres.execute(
        "create table " + table + " (id int, v text)",
        "create table " + table + "_plain (id int, v text)");
    kafka.createTopic(table, 2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aPipelineGoesOnFromItsStateAndThenFromItsLedgerAlone(String source) throws Exception {
    pipeline(
        source,
        "sinks.plain { type = jdbc, url = \""
            + postgres.url()
            + "\", table = "
            + table
            + "_plain }");
    send(source, List.of("not JSON"));
    send(source);
    runRelease();
    List<String> letters = workspace.deadLetters();

    send(source);
    runToday();
    assertEachOnce(table + "_plain");
    assertThat(workspace.deadLetters()).hasSize(2).isEqualTo(letters);

    pipeline(source, "");
    removeState();
    send(source);
    runToday();
    assertEachOnce(table);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aQueryReplaysTheReleasesLastBatchAndGoesOn(String source) throws Exception {
    String from = source.equals("files") ? "in" : kafka.bootstrapServers();
    send(source);
    try (var job = job(true, source, from)) {
      job.assertExits(0);
    }
    // As if the release had died between its commit and Spark's.
    Files.delete(workspace.directory().resolve("checkpoint/commits/0"));
    Files.delete(workspace.directory().resolve("checkpoint/commits/.0.crc"));

    send(source);
    for (int run = 0; run < 2; run++) {
      try (var job = job(false, source, from)) {
        job.assertExits(0);
      }
    }

    assertEachOnce(table);
  }

  @ParameterizedTest
  @ValueSource(strings = {"files", "kafka"})
  void aLedgerWhoseStateWasRemovedBeforeTheUpgradeCountsByItsNotesOrOnceTheUserVouchesForIt(
      String source) throws Exception {
    pipeline(source, "");
    send(source);
    runRelease();
    removeState();
    send(source);

    if (isFirstRelease()) {
      assertThat(workspace.execute("run", "--once").output())
          .contains("set source.adopt-ledger = true");
      pipeline(source, "source.adopt-ledger = true");
    }
    runToday();

    assertEachOnce(table);
  }

  @Test
  void aDStreamCheckpointOfTheReleaseIsRefusedWithTheWayOut() throws Exception {
    Files.createDirectory(workspace.directory().resolve("in"));
    try (var job = job(true, "dstream", "in")) {
      await()
          .atMost(Duration.ofMinutes(1))
          .ignoreExceptions()
          .until(
              () ->
                  workspace
                          .directory()
                          .resolve("checkpoint")
                          .toFile()
                          .list((directory, name) -> name.startsWith("checkpoint-"))
                          .length
                      > 2);
    }

    try (var job = job(false, "dstream", "in")) {
      job.assertExits(1);
      assertThat(job.output()).contains("see Upgrading in docs/guarantees.md");
    }
  }

  @Test
  void aJobsVersionsHalfWrittenBucketsAndDeadLettersGoOn() throws Exception {
    assumeFalse(isFirstRelease(), "release 1.0 had no data source");
    postgres.execute(
        "alter table " + table + " add constraint flaw check (id <> 1500), add check (id >= 0)");
    String job = "|url=%s|table=%s|txnAppId=nightly|txnVersion=".formatted(postgres.url(), table);
    String letters = "|dead-letter-table=" + table + "_rejected";
    String first = "select id from range(-1, 1000)" + job + 1 + letters;
    String second = "select id from range(1000, 2000)" + job + "2|spread-by=id|numPartitions=4";
    batchJob(true, 1, first, second);
    assertThat(postgres.number("select count(*) from " + table)).isBetween(1_001L, 1_999L);

    postgres.execute("alter table " + table + " drop constraint flaw");
    batchJob(false, 0, first, second, second, "select -2 id" + job + 3 + letters);

    sent = 2_000;
    assertEachOnce(table);
    assertThat(
            postgres.rows(
                "select version, record from " + table + "_rejected order by rejected_at"))
        .containsExactly("1|{\"id\":-1}", "1|{\"id\":-2}");
  }

  @Test
  void theReleasesDeadLettersAreReplayed() throws Exception {
    postgres.execute("alter table " + table + " add constraint flaw check (id <> 7)");
    pipeline("files", "");
    send("files");
    runRelease();
    postgres.execute("alter table " + table + " drop constraint flaw");

    assertThat(workspace.execute("replay").output()).contains("1 delivered");
    assertEachOnce(table);
  }

  @Test
  void aChangeEventAndATombstoneThatTheReleaseSetAsideAreReplayed() throws Exception {
    assumeFalse(isFirstRelease(), "release 1.0 read no change events");
    postgres.execute(
        "alter table " + table + " add primary key (id), add constraint flaw check (id <> 2)",
        "insert into " + table + " values (1)",
        "create table " + table + "_child (id int references " + table + ")",
        "insert into " + table + "_child values (1)");
    pipeline("kafka", "source { envelope = debezium, tombstones = delete }");
    kafka.send(
        table, List.of("2", "1"), Arrays.asList("{\"op\":\"c\",\"after\":{\"id\":2}}", null));
    runRelease();
    postgres.execute(
        "alter table " + table + " drop constraint flaw", "drop table " + table + "_child");

    assertThat(workspace.execute("replay").output()).contains("2 delivered");
    assertThat(postgres.rows("select id from " + table)).containsExactly("2");
  }

  private boolean isFirstRelease() {
    return version.equals("1.0.0");
  }

  private void batchJob(boolean released, int status, String... writes) throws Exception {
    try (var job =
        AppProcess.java(
            workspace,
            List.of("-Dspark.master=local[2]"),
            classPath(released),
            SqlJob.class.getName(),
            List.of(writes),
            Map.of())) {
      job.assertExits(status);
    }
  }

  private void pipeline(String source, String more) throws IOException {
    workspace.pipeline(
        "source { %s }, dead-letter-dir = rejected\nsinks.once { type = jdbc, url = \"%s\", table = %s, guarantee = exactly-once }\n%s",
        source.equals("files")
            ? "type = files, path = in"
            : "type = kafka, topics = "
                + table
                + ", bootstrap-servers = \""
                + kafka.bootstrapServers()
                + "\"",
        postgres.url(),
        table,
        more);
  }

  private void send(String source) throws Exception {
    send(source, Workspace.records(sent, sent + 100));
    sent += 100;
  }

  private void send(String source, List<String> lines) throws Exception {
    if (source.equals("files")) {
      workspace.drop(lines);
    } else {
      kafka.send(table, lines);
    }
  }

  private void removeState() throws IOException {
    new Scratch(workspace.directory().resolve("pipeline.conf.state")).close();
  }

  private void runRelease() throws Exception {
    try (var app =
        AppProcess.java(
            workspace,
            List.of(),
            classPath(true),
            Main.class.getName(),
            List.of("run", "pipeline.conf", "--once"),
            Map.of())) {
      // Release 1.0 can trip over Kafka's consumer when it has delivered everything.
      app.process.waitFor();
      assertThat(app.output()).contains("batch 1: once");
    }
  }

  private void runToday() {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isZero();
  }

  private AppProcess job(boolean released, String kind, String from) throws IOException {
    return AppProcess.java(
        workspace,
        List.of(),
        classPath(released),
        ReleasedJob.class.getName(),
        List.of(kind, postgres.url(), table, "checkpoint", from),
        Map.of());
  }

  /** This test's class path, or the same with the release's modules in place of today's. */
  private String classPath(boolean released) {
    String today = System.getProperty("java.class.path");
    if (!released) {
      return today;
    }
    Path release = Path.of(System.getProperty("releases.dir"), version);
    String checkout = Path.of("..").toAbsolutePath().normalize().toString();
    return Stream.concat(
            Stream.of(
                    "sink-api",
                    "sink-pool",
                    "sink-jdbc",
                    "sink-tcp",
                    "sink-hbase",
                    "sink-spark",
                    "sink-pipeline",
                    "app-example")
                .map(module -> release.resolve(module + "/target/classes").toString()),
            Stream.of(today.split(File.pathSeparator))
                .filter(entry -> !entry.startsWith(checkout) || entry.endsWith("test-classes")))
        .collect(joining(File.pathSeparator));
  }

  private void assertEachOnce(String name) {
    assertThat(postgres.rows("select count(*), count(distinct id) from " + name))
        .containsExactly(sent + "|" + sent);
  }
}
