package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The commands status and replay. */
@Tag("slow")
class OperatingIT extends OnPostgres {

  /**
   * Leaves sink a with letters for 2, 3, 4, the line that is no JSON and the long one; and sink b
   * with those two.
   */
  @BeforeEach
  void rejectSome() throws IOException {
    postgres.execute(
        "drop table if exists a, b, sinkpool_ledger_v1",
        "create table a (id int, v text, constraint small check (id < 2), check (id <> 4))",
        "create table b (id int, v text)");
    workspace.pipeline(
        """
        source { type = files, path = in, max-record-size = 100 }
        dead-letter-dir = rejected
        sinks.a { type = jdbc, url = "%1$s", table = a, guarantee = exactly-once }
        sinks.b { type = jdbc, url = "%1$s", table = b }""",
        postgres.url());
    workspace.drop(
        Stream.concat(
                Workspace.records(1, 5).stream(),
                Stream.of("{oops}", "{\"v\":\"" + "x".repeat(9_000) + "\"}"))
            .toList());
    succeeds("run", "--once");
  }

  private String succeeds(String command, String... flags) {
    Workspace.Result result = workspace.execute(command, flags);
    assertThat(result.status()).as(result.output()).isZero();
    return result.output();
  }

  private Map<Path, String> files() throws IOException {
    Map<Path, String> contents = new HashMap<>();
    try (Stream<Path> all = Files.walk(workspace.directory())) {
      for (Path file : all.filter(Files::isRegularFile).toList()) {
        contents.put(file, Files.readString(file));
      }
    }
    return contents;
  }

  @Test
  void statusShowsWhatIsDeliveredWaitingAndRejectedAndWritesNothing() throws IOException {
    workspace.drop(List.of("{\"id\":0}"));
    Map<Path, String> before = files();

    assertThat(succeeds("status"))
        .contains(
            "sink a: 9,108 bytes delivered, 9 bytes waiting, 5 dead letters",
            "sink b: 9,108 bytes delivered, 9 bytes waiting, 2 dead letters")
        .containsPattern(" 2  .*small");
    JsonNode json = new ObjectMapper().readTree(succeeds("status", "--json"));
    assertThat(json.at("/sinks/a/waiting").asLong()).isEqualTo(9);
    assertThat(json.at("/sinks/b/dead_letters")).hasSize(2);
    assertThat(files()).isEqualTo(before);
  }

  @Test
  void replayDeliversWhatIsMendedKeepsTheRestAndDoublesNothing() throws IOException {
    postgres.execute("alter table a drop constraint small");

    assertThat(succeeds("replay", "--sink", "a"))
        .contains("sink a: 2 delivered, 2 rejected again, 1 cut short", ".jsonl:6 lacks part")
        .doesNotContain("sink b");
    assertThat(succeeds("replay"))
        .contains(
            "sink a: 0 delivered, 2 rejected again, 1 cut short",
            "sink b: 0 delivered, 1 rejected again, 1 cut short");

    assertThat(postgres.rows("select id from a order by id")).containsExactly("1", "2", "3");
    assertThat(postgres.rows("select count(*) from b")).containsExactly("4");
    assertThat(workspace.deadLetters())
        .hasSize(5)
        .allMatch(letter -> letter.matches(".*jsonl:[456]\".*"));
  }

  @Test
  void aReplayThatDiesRightAfterItsCommitDoublesNothing() throws Exception {
    postgres.execute(
        "alter table a drop constraint small",
        "create or replace function linger() returns trigger language plpgsql as 'begin perform pg_advisory_xact_lock(7); return null; end'",
        "create constraint trigger linger after insert or update on sinkpool_ledger_v1 initially deferred for each row when (new.positions <> '') execute function linger()");
    try (var holder = postgres.connect()) {
      holder.createStatement().execute("select pg_advisory_lock(7)");
      try (var app =
          AppProcess.launch(workspace, List.of(), "replay", "pipeline.conf", "--sink", "a")) {
        await()
            .atMost(Duration.ofMinutes(1))
            .until(() -> postgres.number("select count(*) from pg_locks where not granted") > 0);
      }
    }
    await("the commit of the killed process")
        .until(() -> postgres.number("select count(*) from a") == 3);

    succeeds("replay");

    assertThat(postgres.rows("select id from a order by id")).containsExactly("1", "2", "3");
    assertThat(workspace.deadLetters()).hasSize(5);
  }

  @Test
  void anUnknownSinkIsRefused() {
    Workspace.Result result = workspace.execute("replay", "--sink", "c");

    assertThat(result.status()).isEqualTo(2);
    assertThat(result.output()).contains("one of [a, b]");
  }

  @Test
  void theVersionIsTheBuilds() {
    assertThat(workspace.execute("--version").output())
        .containsPattern("^sinkpool \\d+\\.\\d+\\.\\d+");
  }
}
