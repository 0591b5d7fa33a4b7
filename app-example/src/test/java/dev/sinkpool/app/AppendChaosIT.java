package dev.sinkpool.app;

import static dev.sinkpool.app.AppendJob.ROWS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * A batch job on two executor JVMs appends to a table without a key, with no ledger, under faults.
 */
@Tag("chaos")
@Tag(Sample.ALWAYS)
@Timeout(value = 1, unit = TimeUnit.HOURS)
class AppendChaosIT {
  private static final Pattern OUTCOME = Pattern.compile("version (\\d+) has (succeeded|failed.*)");
  private static final Pattern TROUBLE = Pattern.compile("trying again|Lost |speculatable");

  private final Random random = new Random(Long.getLong("chaos.seed", 1));
  @AutoClose private PostgresServer postgres;
  @AutoClose private FaultProxy proxy;
  @AutoClose private AppProcess driver;

  private interface Fault {
    void inject() throws Exception;
  }

  @Test
  void aWriteThatSucceedsHasEachRowOnceAndACalmOneComputesEachOnce(
      @TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) throws Exception {
    postgres = new PostgresServer();
    proxy = new FaultProxy(postgres.port());
    postgres.execute("create table appended (id bigint, version int)");
    driver =
        AppProcess.submitJob(
            new Workspace(directory),
            ChaosRun.SPARK,
            AppendJob.class,
            postgres.urlAt(proxy.port()));

    List<Fault> faults = new ArrayList<>();
    BiConsumer<Integer, Fault> add =
        (inARound, fault) -> faults.addAll(Collections.nCopies(ChaosRun.times(inARound), fault));
    add.accept(1, () -> inMidWrite(() -> anExecutor().destroyForcibly()));
    add.accept(2, () -> inMidWrite(postgres::crash));
    add.accept(3, () -> cutting(() -> proxy.cutAfter(5_000 + random.nextInt(200_000))));
    add.accept(3, () -> cutting(() -> proxy.cutReplyTo("COPY", "COMMIT")));
    add.accept(1, this::killExecutorsThatAreCommitting);
    add.accept(1, this::freezeAnExecutor);
    Collections.shuffle(faults, random);
    for (Fault fault : faults) {
      await().atMost(Duration.ofMinutes(2)).until(() -> driver.executors().size() == 2);
      awaitMoreVersions(3);
      fault.inject();
    }
    awaitMoreVersions(3);
    Files.createFile(directory.resolve("stop"));
    driver.assertExits(0);

    assertOutcomes(directory.resolve("computed"), faults.size());
  }

  private void assertOutcomes(Path computed, int faults) throws IOException {
    List<String> counts =
        postgres.rows("select version, count(*), count(distinct id) from appended group by 1");
    String log = driver.output();
    List<String> failures = new ArrayList<>();
    int calm = 0;
    int troubled = 0;
    int from = 0;
    for (MatchResult outcome : OUTCOME.matcher(log).results().toList()) {
      if (!outcome.group(2).equals("succeeded")) {
        failures.add(outcome.group());
      } else if (TROUBLE.matcher(log).region(from, outcome.start()).find()) {
        troubled++;
      } else {
        calm++;
        assertThat(computed.resolve(outcome.group(1))).hasSize(ROWS);
      }
      if (outcome.group(2).equals("succeeded")) {
        assertThat(counts).contains(outcome.group(1) + "|" + ROWS + "|" + ROWS);
      }
      from = outcome.end();
    }
    System.out.printf(
        "%d calm writes, %d after faults, and these failures: %s%n", calm, troubled, failures);
    assertThat(counts).as("no row is doubled").allMatch(row -> row.matches("\\d+\\|(\\d+)\\|\\1"));
    assertThat(failures)
        .as("only a crash leaves a doubt")
        .allMatch(it -> it.contains("cannot tell"));
    assertThat(calm).isPositive();
    assertThat(troubled).isGreaterThanOrEqualTo(faults / 2);
  }

  private ProcessHandle anExecutor() {
    return driver.executors().get(random.nextInt(2));
  }

  /** A standby that never comes keeps each commit from being answered. */
  private void killExecutorsThatAreCommitting() {
    postgres.execute(
        "alter system set synchronous_standby_names = 'nobody'", "select pg_reload_conf()");
    await()
        .pollInterval(Duration.ofMillis(10))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                postgres.number(
                        "select count(*) from pg_stat_activity where wait_event = 'SyncRep'")
                    > 0);
    driver.executors().forEach(ProcessHandle::destroyForcibly);
    postgres.execute("alter system reset synchronous_standby_names", "select pg_reload_conf()");
  }

  /** It wakes once twins have done its tasks. */
  private void freezeAnExecutor() throws Exception {
    String pid = String.valueOf(anExecutor().pid());
    inMidWrite(() -> new ProcessBuilder("kill", "-STOP", pid).start().waitFor());
    try {
      awaitMoreVersions(1);
    } finally {
      new ProcessBuilder("kill", "-CONT", pid).start().waitFor();
    }
  }

  private void inMidWrite(Fault fault) throws Exception {
    long before = proxy.bytesSent() + random.nextInt(400_000);
    await()
        .pollInterval(Duration.ofMillis(1))
        .atMost(Duration.ofMinutes(1))
        .until(() -> proxy.bytesSent() > before);
    fault.inject();
  }

  private void cutting(Runnable arm) {
    int cuts = proxy.cutsMade();
    arm.run();
    await("the cut").atMost(Duration.ofMinutes(1)).until(() -> proxy.cutsMade() > cuts);
  }

  private void awaitMoreVersions(int count) {
    long before = versions();
    await("more versions")
        .atMost(Duration.ofMinutes(2))
        .failFast(() -> assertThat(driver.process.isAlive()).as(driver::output).isTrue())
        .until(() -> versions() >= before + count);
  }

  private long versions() {
    return OUTCOME.matcher(driver.output()).results().count();
  }
}
