package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.Scratch;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a pipeline does after a run that failed, or after its table was dropped. */
@Tag("slow")
class PipelineRestartTest extends OnPostgres {
  private void pipeline(String settings) throws IOException {
    workspace.pipeline(
        "source { type = files, path = in }, dead-letter-dir = rejected, sinks.t { type = jdbc, url = \"%s\", table = t, %s }",
        postgres.url(), settings);
  }

  private String run(int status) {
    Workspace.Result result = workspace.execute("run", "--once");
    assertThat(result.status()).as(result.output()).isEqualTo(status);
    return postgres.rows("select count(*), count(distinct id) from t").get(0);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "mode = insert",
        "guarantee = exactly-once",
        "mode = insert, key = id, delete-when.field = gone"
      })
  void filesWithTooManyRejectsBetweenThemStopTheRunAndNothingIsDoubled(String settings)
      throws IOException {
    postgres.execute(
        "drop table if exists t, sinkpool_ledger_v1",
        "create table t (id int constraint flaw check (id < 100), v text)");
    pipeline(settings);
    Files.write(workspace.directory().resolve("in/a"), Workspace.records(0, 100));
    Files.write(workspace.directory().resolve("in/b"), Workspace.records(100, 160));
    Files.write(workspace.directory().resolve("in/c"), Workspace.records(160, 220));

    assertThat(List.of(run(1), run(1))).containsOnly("100|100");
    postgres.execute("alter table t drop constraint flaw");
    run(0);
    assertThat(workspace.execute("replay", "--force").status()).isZero();

    assertThat(run(0)).isEqualTo("220|220");
    assertThat(workspace.execute("status").output()).contains(" 0 dead letters");
  }

  @Test
  void aTableThatIsMadeAnewIsFilledAgainOnceTheStateIsGone() throws IOException {
    String[] anew = {"drop table if exists t", "create table t (id int, v text)"};
    postgres.execute(anew);
    pipeline("guarantee = exactly-once");
    workspace.drop(Workspace.records(0, 10));
    run(0);

    postgres.execute(anew);
    for (int run = 0; run < 2; run++) {
      new Scratch(workspace.directory().resolve("pipeline.conf.state")).close();
      assertThat(run(0)).isEqualTo("10|10");
    }

    postgres.execute(anew);
    workspace.drop(Workspace.records(10, 15));
    assertThat(run(0)).isEqualTo("5|5");
  }
}
