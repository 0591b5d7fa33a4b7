// needs: jdbc
package dev.sinkpool.app;

import static dev.sinkpool.app.ChaosRun.Fault.BLACK_HOLE;
import static dev.sinkpool.app.ChaosRun.Fault.CRASH_DATABASE;
import static dev.sinkpool.app.ChaosRun.Fault.CUT_COMMIT_REPLY;
import static dev.sinkpool.app.ChaosRun.Fault.CUT_MID_WRITE;
import static dev.sinkpool.app.ChaosRun.Fault.KILL_DRIVER;
import static dev.sinkpool.app.ChaosRun.Fault.KILL_EXECUTOR;
import static dev.sinkpool.app.ChaosRun.Fault.SPECULATE;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.KafkaBroker;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/** Real processes under seeded faults. Another order: {@code -Dchaos.seed=N}. */
@Tag("chaos")
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class ChaosIT {
  private static final long SEED = Long.getLong("chaos.seed", 1);
  private static final Map<ChaosRun.Fault, Integer> TWENTY_SEVEN_FAULTS =
      Map.of(
          KILL_DRIVER,
          3,
          KILL_EXECUTOR,
          3,
          CRASH_DATABASE,
          3,
          CUT_MID_WRITE,
          7,
          CUT_COMMIT_REPLY,
          7,
          BLACK_HOLE,
          2,
          SPECULATE,
          2);
  private static final String FILES = "type = files, path = in";
  private Workspace workspace;

  @BeforeEach
  void create(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) {
    workspace = new Workspace(directory);
  }

  @Test
  void fromFilesIntoPostgres() throws Exception {
    try (var postgres = new PostgresServer();
        var run =
            new ChaosRun(workspace, FILES, this::dropTwoFiles, postgres, postgres.port(), SEED)) {
      run.inject(TWENTY_SEVEN_FAULTS);
      assertGuarantees(run);
    }
  }

  @Test
  void fromKafkaIntoPostgres() throws Exception {
    try (var kafka = new KafkaBroker();
        var postgres = new PostgresServer();
        var run =
            new ChaosRun(
                workspace,
                "type = kafka, topics = [events], bootstrap-servers = \""
                    + kafka.bootstrapServers()
                    + "\"",
                records -> kafka.send("events", records),
                postgres,
                postgres.port(),
                SEED + 1)) {
      kafka.createTopic("events", 3);
      run.inject(TWENTY_SEVEN_FAULTS);
      assertGuarantees(run);
    }
  }

  @Test
  void fromFilesIntoMariaDb() throws Exception {
    try (var mariaDb = new MariaDbServer();
        var run =
            new ChaosRun(workspace, FILES, this::dropTwoFiles, mariaDb, mariaDb.port(), SEED + 2)) {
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
