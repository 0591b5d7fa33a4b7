package dev.sinkpool.app;

import static dev.sinkpool.app.ReloadJob.ROWS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * A job on two executor JVMs reloads and syncs tables under faults, beside a reader and a writer.
 */
@Tag("chaos")
@Tag(Sample.ALWAYS)
@Timeout(value = 1, unit = TimeUnit.HOURS)
class ReloadChaosIT {
  private static final List<String> TABLES = List.of("swapped", "compared", "parents", "children");
  private static final String WHOLE = ROWS + "|" + ROWS + "|1";
  private static final String STAGES =
      "select relname from pg_class where relname like 'sinkpool\\_stage%'";

  private final Random random = new Random(Long.getLong("chaos.seed", 1));
  private final List<AppProcess> runs = new ArrayList<>();
  private final Set<String> seen = ConcurrentHashMap.newKeySet();
  private volatile boolean isOver;
  @AutoClose private PostgresServer postgres;
  @AutoClose private FaultProxy proxy;
  private Workspace workspace;

  private interface Fault {
    void inject() throws Exception;
  }

  @AfterEach
  void endProcesses() {
    isOver = true;
    runs.forEach(AppProcess::close);
  }

  @Test
  void theReaderOnlyEverSeesOneWholeVersion(
      @TempDir(cleanup = CleanupMode.ON_SUCCESS) Path directory) throws Exception {
    workspace = new Workspace(directory);
    postgres = new PostgresServer();
    proxy = new FaultProxy(postgres.port());
    for (String table : TABLES) {
      postgres.execute(
          "create table " + table + " (id bigint primary key, version int)",
          "insert into " + table + " select generate_series(0, " + (ROWS - 1) + "), 0");
    }
    postgres.execute(
        "alter table parents add views int not null default 0",
        "alter table children add parent bigint references parents",
        "create index on children (parent)",
        "create view keeps_it_in_place as table compared",
        "create table appended (id bigint, version int)");
    var reading = CompletableFuture.runAsync(this::poll);
    var writing = CompletableFuture.supplyAsync(this::write, task -> new Thread(task).start());
    start();
    List<Fault> faults = new ArrayList<>();
    BiConsumer<Integer, Fault> add =
        (inARound, fault) -> faults.addAll(Collections.nCopies(ChaosRun.times(inARound), fault));
    add.accept(1, this::killDriver);
    add.accept(
        2, () -> inMidReload(() -> driver().executors().get(random.nextInt(2)).destroyForcibly()));
    add.accept(3, () -> inMidReload(postgres::crash));
    for (String statement :
        List.of(
            "COPY",
            "RENAME TO",
            "UPDATE \"public\".\"compared\"",
            "UPDATE \"public\".\"children\"",
            "INSERT INTO \"public\".\"appended\"")) {
      add.accept(1, () -> cutting(() -> proxy.cutReplyTo(statement, "COMMIT")));
    }
    add.accept(1, () -> cutting(() -> proxy.cutReplyTo("RENAME TO")));
    Collections.shuffle(faults, random);
    for (Fault fault : faults) {
      awaitAnotherVersion();
      fault.inject();
    }
    awaitAnotherVersion();
    Files.createFile(directory.resolve("stop"));
    driver().assertExits(0);
    isOver = true;
    reading.get();
    Map<Integer, Long> commits = writing.get();
    assertThat(commits)
        .isNotEmpty()
        .allSatisfy(
            (id, views) ->
                assertThat(postgres.number("select views from parents where id = " + id))
                    .isGreaterThanOrEqualTo(views));

    assertThat(seen.stream().map(view -> view.substring(view.indexOf('|') + 1)).distinct())
        .containsExactly(WHOLE);
    assertThat(seen).hasSizeGreaterThan(faults.size());
    assertThat(
            postgres.rows("select count(*), count(distinct id), 1 from appended group by version"))
        .containsOnly(WHOLE);
    assertThat(runs.stream().map(AppProcess::output).collect(Collectors.joining()))
        .contains("by swapping", "only the difference", "an earlier attempt has published");
  }

  /** Every other transaction takes its snapshot a while before it reads. */
  private void poll() {
    for (int turn = 0; !isOver; turn++) {
      try (var reader = postgres.connect()) {
        reader.setAutoCommit(false);
        reader.setTransactionIsolation(java.sql.Connection.TRANSACTION_REPEATABLE_READ);
        SqlServer.rows(reader, "select pg_sleep(" + turn % 2 * 0.3 + ")");
        for (String table : TABLES) {
          seen.addAll(
              SqlServer.rows(
                  reader,
                  "select min(version), count(*), count(distinct id), count(distinct version) from "
                      + table));
        }
        assertThat(
                SqlServer.rows(
                    reader, "select version from parents union select version from children"))
            .hasSize(1);
      } catch (SQLException e) {
        assertThat(e.getSQLState()).as(e.getMessage()).matches("08...|57P0.");
        LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
      }
    }
  }

  /**
   * Counts up in a column of the application's, and returns the last count of each row that it
   * knows to be committed.
   */
  private Map<Integer, Long> write() {
    Map<Integer, Long> commits = new HashMap<>();
    for (int turn = 0; !isOver; turn++) {
      int id = turn % 50 * 200;
      try (var writer = postgres.connect()) {
        long views =
            Long.parseLong(
                SqlServer.rows(
                        writer,
                        "update parents set views = views + 1 where id = "
                            + id
                            + " returning views")
                    .get(0));
        assertThat(views).isGreaterThan(commits.getOrDefault(id, 0L));
        commits.put(id, views);
      } catch (SQLException e) {
        assertThat(e.getSQLState()).as(e.getMessage()).matches("08...|57P0.");
      }
      LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
    }
    return commits;
  }

  private void start() throws IOException {
    runs.add(
        AppProcess.submitJob(
            workspace,
            ChaosRun.SPARK,
            ReloadJob.class,
            postgres.urlAt(proxy.port()),
            "" + (1 + 1_000_000 * runs.size())));
  }

  private AppProcess driver() {
    return runs.get(runs.size() - 1);
  }

  /** Acts a seeded moment after the first rows of a write have reached the server. */
  private void inMidReload(Fault fault) throws Exception {
    await().atMost(Duration.ofMinutes(1)).until(() -> driver().executors().size() == 2);
    await()
        .pollInterval(Duration.ofMillis(2))
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                postgres.rows(STAGES).size() > 2
                    && postgres.number(
                            "select count(*) from pg_locks where mode = 'RowExclusiveLock'")
                        > 0);
    LockSupport.parkNanos(Duration.ofMillis(random.nextInt(100)).toNanos());
    fault.inject();
  }

  /** Until that leaves a stage behind, which the next driver must remove. */
  private void killDriver() throws Exception {
    List<String> orphans = new ArrayList<>();
    while (orphans.isEmpty()) {
      inMidReload(() -> driver().process.destroyForcibly().waitFor());
      orphans.addAll(postgres.rows(STAGES));
      start();
      awaitAnotherVersion();
    }
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> Collections.disjoint(postgres.rows(STAGES), orphans));
  }

  private void cutting(Runnable arm) {
    int cuts = proxy.cutsMade();
    arm.run();
    await("the cut").atMost(Duration.ofMinutes(1)).until(() -> proxy.cutsMade() > cuts);
  }

  private void awaitAnotherVersion() {
    var first = new AtomicLong(-1);
    await("another version")
        .atMost(Duration.ofMinutes(2))
        .ignoreExceptions()
        .failFast(() -> assertThat(driver().process.isAlive()).as(driver()::output).isTrue())
        .until(
            () -> {
              long version = postgres.number("select coalesce(max(version), 0) from appended");
              first.compareAndSet(-1, version);
              return version > first.get();
            });
  }
}
