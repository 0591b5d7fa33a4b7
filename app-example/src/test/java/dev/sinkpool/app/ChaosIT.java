package dev.sinkpool.app;

import static dev.sinkpool.app.ChaosRun.Fault.BLACK_HOLE;
import static dev.sinkpool.app.ChaosRun.Fault.CRASH_DATABASE;
import static dev.sinkpool.app.ChaosRun.Fault.CUT_COMMIT_REPLY;
import static dev.sinkpool.app.ChaosRun.Fault.CUT_MID_WRITE;
import static dev.sinkpool.app.ChaosRun.Fault.KILL_DRIVER;
import static dev.sinkpool.app.ChaosRun.Fault.KILL_EXECUTOR;
import static dev.sinkpool.app.ChaosRun.Fault.SPECULATE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import dev.sinkpool.servers.SqlServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Real processes under seeded faults. Another order: {@code -Dchaos.seed=N}. A soak: {@code
 * -Dchaos.rounds=5}. In a {@link Sample}, a job meets each kind of fault once.
 */
@Tag("chaos")
@Timeout(value = 2, unit = TimeUnit.HOURS)
class ChaosIT {
  private static final long SEED = Long.getLong("chaos.seed", 1);
  private static final Map<ChaosRun.Fault, Integer> SEVENTEEN_FAULTS =
      Map.of(
          KILL_DRIVER,
          1,
          KILL_EXECUTOR,
          2,
          CRASH_DATABASE,
          2,
          CUT_MID_WRITE,
          5,
          CUT_COMMIT_REPLY,
          5,
          BLACK_HOLE,
          1,
          SPECULATE,
          1);

  /** A frozen executor would hold the shuffle's output, so there is no speculation here. */
  private static final Map<ChaosRun.Fault, Integer> TEN_FAULTS_OF_A_QUERY =
      Map.of(
          KILL_DRIVER,
          1,
          KILL_EXECUTOR,
          2,
          CRASH_DATABASE,
          1,
          CUT_MID_WRITE,
          2,
          CUT_COMMIT_REPLY,
          3,
          BLACK_HOLE,
          1);

  private static final String FILES = "type = files, path = in";
  private static final List<String> KRYO_IN_KATHMANDU =
      List.of(
          "--conf", "spark.serializer=org.apache.spark.serializer.KryoSerializer",
          "--conf", "spark.executorEnv.TZ=Asia/Kathmandu");

  private Workspace workspace;

  @BeforeEach
  void create(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) {
    workspace = new Workspace(directory);
  }

  @Test
  @Tag(Sample.ALWAYS)
  void fromFilesIntoPostgresUnderKryoAndInAnotherZone() throws Exception {
    try (var postgres = new PostgresServer();
        var run =
            new ChaosRun(
                pipeline(postgres, FILES, KRYO_IN_KATHMANDU),
                this::dropTwoFiles,
                postgres,
                postgres.port(),
                SEED)) {
      run.inject(SEVENTEEN_FAULTS);
      run.driver().process.destroy();
      run.driver().assertExits(0);

      assertGuarantees(run);
    }
  }

  @Test
  void fromACompactedAndTransactionalTopicIntoPostgres() throws Exception {
    try (var kafka = new KafkaBroker();
        var postgres = new PostgresServer();
        var run =
            new ChaosRun(
                pipeline(
                    postgres,
                    "type = kafka, topics = [events], bootstrap-servers = \""
                        + kafka.bootstrapServers()
                        + "\"",
                    List.of()),
                records -> {
                  kafka.transact("events", Workspace.records(-30, 0), false);
                  kafka.transact("events", records, true);
                },
                postgres,
                postgres.port(),
                SEED + 1)) {
      kafka.createCompactedTopic("events", 3);

      run.inject(SEVENTEEN_FAULTS);

      assertGuarantees(run);
    }
  }

  @Test
  void fromFilesIntoMariaDb() throws Exception {
    try (var mariaDb = new MariaDbServer();
        var run =
            new ChaosRun(
                pipeline(mariaDb, FILES, List.of()),
                this::dropTwoFiles,
                mariaDb,
                mariaDb.port(),
                SEED + 2)) {
      run.inject(
          Map.of(
              KILL_DRIVER,
              1,
              KILL_EXECUTOR,
              1,
              CUT_MID_WRITE,
              3,
              CUT_COMMIT_REPLY,
              3,
              BLACK_HOLE,
              1,
              SPECULATE,
              1));

      assertGuarantees(run);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  @Tag(Sample.ALWAYS)
  void throughTheDataSourceWithAShuffleIntoTablesThatItCreates(boolean spread) throws Exception {
    assumeTrue(!spread || Sample.has("spread-by"), "not in the sample");
    try (var kafka = new KafkaBroker();
        var postgres = new PostgresServer();
        var run =
            new ChaosRun(
                (once, plain) ->
                    AppProcess.submitJob(
                        workspace,
                        ChaosRun.SPARK,
                        ChaosQuery.class,
                        Stream.of(kafka.bootstrapServers(), once, plain, "id")
                            .limit(spread ? 4 : 3)
                            .toArray(String[]::new)),
                records -> kafka.send("events", records),
                postgres,
                postgres.port(),
                SEED + (spread ? 4 : 3))) {
      kafka.createTopic("events", 3);

      run.inject(TEN_FAULTS_OF_A_QUERY);

      assertGuarantees(run);
    }
  }

  private ChaosRun.Application pipeline(
      SqlServer database, String source, List<String> sparkOptions) {
    database.execute("create table once (id int, v text)", "create table plain (id int, v text)");
    return (once, plain) -> {
      String sink =
          "type = jdbc, write-timeout = 3s, connect-timeout = 3s, retry.max-backoff = 1s, url = \"%s\"";
      workspace.pipeline(
          "batch-interval = 300ms, source { "
              + source
              + " }\nsinks.once { "
              + sink
              + ", table = once }\nsinks.plain { "
              + sink
              + ", table = plain, guarantee = at-least-once }",
          once,
          plain);
      return AppProcess.submit(
          workspace, Stream.concat(ChaosRun.SPARK.stream(), sparkOptions.stream()).toList());
    };
  }

  private void dropTwoFiles(List<String> records) throws IOException {
    workspace.drop(
        records.subList(0, records.size() / 2),
        records.subList(records.size() / 2, records.size()));
  }

  private static void assertGuarantees(ChaosRun run) {
    assertThat(run.compare("once")).isEqualTo(new ChaosRun.Difference(0, 0, 0));
    ChaosRun.Difference plain = run.compare("plain");
    assertThat(plain.lost() + plain.foreign()).isZero();
    assertThat(plain.doubled())
        .as("with the ledger off, the same faults double records")
        .isPositive();
  }
}
