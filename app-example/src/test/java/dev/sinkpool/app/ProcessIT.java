package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Stop;
import dev.sinkpool.servers.MariaDbServer;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.List;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What takes a process of its own: signals, locks, heap limits and locales. */
@Tag("slow")
class ProcessIT extends OnPostgres {
  /** A gigabyte is worth the time of the optimizing compiler. */
  private static final String OPTIMIZED = "-XX:TieredStopAtLevel=4";

  @BeforeEach
  void create() throws IOException {
    postgres.execute("drop table if exists t", "create table t (id int, v text, at timestamptz)");
    workspace.pipeline(
        "source { type = files, path = in }, dead-letter-dir = rejected, sinks.t { type = jdbc, url = \"%s\", table = t }",
        postgres.url());
  }

  @Test
  void sigtermFinishesTheBatchInFlightAndASecondRunIsLockedOut() throws Exception {
    workspace.drop(Workspace.records(0, 10));
    try (var holder = postgres.connect();
        var app = AppProcess.launch(workspace, List.of(), "run", "pipeline.conf")) {
      await().atMost(Duration.ofSeconds(60)).until(() -> app.output().contains("batch 1"));
      assertThat(workspace.execute("run").output()).contains("is in use by another run");
      holder.setAutoCommit(false);
      holder.createStatement().execute("lock table t in share mode");
      workspace.drop(Workspace.records(10, 20));
      await().until(() -> postgres.number("select count(*) from pg_locks where not granted") > 0);

      app.process.destroy();
      await().until(() -> app.output().contains("stopping after the batch in flight"));
      holder.rollback();

      app.assertExits(0);
      assertThat(postgres.number("select count(*) from t")).isEqualTo(20);
    }
  }

  @Test
  void aStopBeforeOnceIsDoneIsNoSuccess() throws IOException {
    workspace.drop(Workspace.records(0, 10));
    Stop stop = new Stop();
    stop.request();

    assertThatThrownBy(() -> PipelineModule.load(workspace.file()).run(true, stop, System.out))
        .hasMessageStartingWith("stopped before the source was drained");
  }

  @Test
  void aGigabyteLineIsRefusedInASmallHeapUnderAnyLocaleAndZone() throws Exception {
    try (var file =
        new RandomAccessFile(workspace.directory().resolve("in/huge.jsonl").toFile(), "rw")) {
      file.write("{\"ID\":1,\"AT\":\"2024-03-04 10:15\"}\n".getBytes(UTF_8));
      file.seek(1L << 30);
      file.write("\n{\"ID\":2,\"AT\":1709547300000}\n".getBytes(UTF_8));
    }
    try (var app =
        AppProcess.launch(
            workspace,
            List.of(
                "-Xmx512m",
                OPTIMIZED,
                "-Duser.language=tr",
                "-Duser.country=TR",
                "-Duser.timezone=Asia/Kathmandu"),
            "run",
            "pipeline.conf",
            "--once")) {
      app.assertExits(0);
    }

    assertThat(postgres.rows("select id, at at time zone 'UTC' from t order by id"))
        .containsExactly("1|2024-03-04 10:15:00", "2|2024-03-04 10:15:00");
    assertThat(workspace.deadLetters())
        .singleElement()
        .asString()
        .contains("over the limit of 16777216", "huge.jsonl:2");
  }

  @Test
  void theJarRunsUnderSparkSubmitWithAPoolOnEachExecutor() throws Exception {
    postgres.execute("alter table t add backend int default pg_backend_pid()");
    workspace.pipeline(
        "source { type = files, path = in }, spark.master = unused, sinks.t { type = jdbc, url = \"%s\", table = t, pool.max-size = 1 }",
        postgres.url());
    for (int file = 0; file < 40; file++) {
      workspace.drop(Workspace.records(file * 100, file * 100 + 100));
    }

    try (var app =
        AppProcess.submit(
            workspace,
            List.of(
                "--conf",
                "spark.scheduler.minRegisteredResourcesRatio=1",
                "--conf",
                "spark.cores.max=2"),
            "--once")) {
      app.assertExits(0);
    }

    assertThat(postgres.rows("select count(*), count(distinct id), count(distinct backend) from t"))
        .containsExactly("4000|4000|2");
    try (var jar = new ZipFile("target/sinkpool-app.jar")) {
      assertThat(jar.stream().map(entry -> entry.getName()))
          .noneMatch(
              name ->
                  name.matches(
                      "(io/zonky|dev/sinkpool/servers|org/apache/hadoop|org/apache/spark/rdd|com/mysql)/.*"));
    }
  }

  @Test
  void sigtermDuringABackOffLeavesTheBatchForTheRestart() throws Exception {
    workspace.drop(Workspace.records(0, 10));
    postgres.execute(
        "create sequence tries",
        "create function busy() returns trigger language plpgsql as $$begin perform nextval('tries'); raise using errcode = '53300'; end$$",
        "create trigger busy before insert on t execute function busy()");
    try (var app = AppProcess.launch(workspace, List.of(), "run", "pipeline.conf")) {
      await()
          .atMost(Duration.ofSeconds(60))
          .until(() -> postgres.number("select last_value from tries") > 2);
      app.process.destroy();
      app.assertExits(1);
      assertThat(app.output()).contains("stop");
    }

    postgres.execute("drop trigger busy on t");
    assertThat(workspace.execute("run", "--once").status()).isZero();
    assertThat(postgres.number("select count(*) from t")).isEqualTo(10);
  }

  @Test
  void aGigabyteArrayOnOneLineFitsASmallHeap() throws Exception {
    Files.writeString(
        workspace.file(), "sinkpool.sinks.t.ignore-fields = padding", StandardOpenOption.APPEND);
    try (var out = Files.newBufferedWriter(workspace.directory().resolve("in/all.json"))) {
      for (int id = 0; id < 100_000; id++) {
        out.write(
            (id == 0 ? "[" : ",")
                + "{\"id\":"
                + id
                + ",\"padding\":\""
                + "x".repeat(10_800)
                + "\"}");
      }
      out.write("]");
    }
    try (var app =
        AppProcess.launch(
            workspace, List.of("-Xmx512m", OPTIMIZED), "run", "pipeline.conf", "--once")) {
      app.assertExits(0);
    }

    assertThat(postgres.rows("select count(*), count(distinct id) from t"))
        .containsExactly("100000|100000");
  }

  @Test
  void takesAMySqlUrlThoughItHasOnlyMariaDbsDriver() throws Exception {
    try (var server = new MariaDbServer()) {
      server.execute("create table t (id int, v text)");
      workspace.pipeline(
          "source { type = files, path = in }, sinks.t { type = jdbc, url = \"%s\", table = t }",
          server.url().replace("jdbc:mariadb", "jdbc:mysql"));
      workspace.drop(Workspace.records(0, 10));
      try (var app = AppProcess.launch(workspace, List.of(), "run", "pipeline.conf", "--once")) {
        app.assertExits(0);
      }

      assertThat(server.number("select count(*) from t")).isEqualTo(10);
    }
  }
}
