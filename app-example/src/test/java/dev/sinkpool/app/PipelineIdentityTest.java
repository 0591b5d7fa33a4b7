package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Pipelines that are copied, moved or robbed of their state, into one table without a key. */
@Timeout(120)
class PipelineIdentityTest {
  @AutoClose static PostgresServer postgres;
  @TempDir Path directory;

  @BeforeAll
  static void start() throws IOException {
    postgres = new PostgresServer();
  }

  @BeforeEach
  void createTable() {
    postgres.execute("drop table if exists t, sinkpool_ledger_v1", "create table t (id int)");
  }

  private Workspace pipeline(String name, int... ids) throws IOException {
    Workspace workspace = new Workspace(directory.resolve(name));
    workspace.pipeline(
        "source { type = files, path = in }, sinks.t { type = jdbc, url = \"%s\", table = t, guarantee = exactly-once }",
        postgres.url());
    Files.write(
        workspace.directory().resolve("in/day.jsonl"),
        IntStream.of(ids).mapToObj(id -> "{\"id\":" + id + "}").toList());
    return workspace;
  }

  private static void run(Workspace workspace) {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isZero();
  }

  private static void removeState(Workspace workspace) throws IOException {
    Files.delete(workspace.directory().resolve("pipeline.conf.state/state.json"));
  }

  private static String ids() {
    return String.join(" ", postgres.rows("select id from t order by id"));
  }

  @Test
  void twoPipelinesNeitherShareNorRemoveEachOthersEntries() throws IOException {
    Workspace first = pipeline("first", 1, 2);
    run(first);
    run(pipeline("second", 1, 3));
    Workspace same = pipeline("same", 1, 2);
    run(same);
    Files.delete(same.directory().resolve("in/day.jsonl"));
    run(same);
    removeState(first);
    run(first);

    assertThat(ids()).isEqualTo("1 1 1 2 2 3");
  }

  @Test
  void aPipelineThatMovesWithItsStateDeliversNothingAgainEvenIfItThenLosesIt() throws IOException {
    run(pipeline("here", 1, 2));
    Files.move(directory.resolve("here"), directory.resolve("there"));
    run(pipeline("there", 1, 2, 3));
    removeState(pipeline("there", 1, 2, 3, 4));
    run(new Workspace(directory.resolve("there")));

    assertThat(ids()).isEqualTo("1 2 3 4");
  }

  @Test
  void aCopyThatTakesTheStateAlongGoesItsOwnWay() throws IOException {
    Workspace original = pipeline("original", 1);
    run(original);
    FileUtils.copyDirectory(original.directory().toFile(), directory.resolve("copy").toFile());
    run(pipeline("original", 1, 2));
    run(pipeline("copy", 1, 3));

    assertThat(ids()).isEqualTo("1 2 3");
  }

  @Test
  void withoutTheStateARewrittenFileIsNewAndARenamedOneIsNot() throws IOException {
    Workspace workspace = pipeline("lost", 1, 2);
    run(workspace);
    removeState(workspace);
    run(pipeline("lost", 1, 3));
    removeState(workspace);
    Files.move(
        workspace.directory().resolve("in/day.jsonl"),
        workspace.directory().resolve("in/renamed.jsonl"));
    run(workspace);

    assertThat(ids()).isEqualTo("1 1 2 3");
  }

  @Test
  void twoStatementsOverOneDirectoryEachGetEveryRecord() throws IOException {
    Workspace workspace = pipeline("statements", 1);
    for (int factor : List.of(10, 100)) {
      workspace.pipeline(
          "source { type = files, path = in }, state-dir = s%1$d, sinks.t { type = jdbc, url = \"%2$s\", guarantee = exactly-once\n"
              + "mode = statement, sql = \"insert into t values (? * %1$d)\", parameters = [id] }",
          factor, postgres.url());
      run(workspace);
    }

    assertThat(ids()).isEqualTo("10 100");
  }
}
