package dev.sinkpool.jdbc;

import static dev.sinkpool.jdbc.Loader.ids;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Committer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.Serializable;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Whose stages a later load removes. */
@Tag("slow")
class OrphanCleanerTest {
  @ParameterizedTest
  @MethodSource("databases")
  void thoseOfADeadJobAndNoOthers(Database db) throws Exception {
    String table = db.table("id int");
    String lookAlike = "sinkpool_stage_v1_" + "0".repeat(24);
    db.execute(
        "create table " + lookAlike + " (id int)",
        "create table " + lookAlike + "_book (part int, amount int, session_id int)");
    ScheduledExecutorService clock = Executors.newSingleThreadScheduledExecutor();
    try (var ofDead = new FaultProxy(db.port());
        var ofCutOff = new FaultProxy(db.port());
        var dead = new Loader(db.behind(ofDead).into(table), "id");
        var cutOff = new Loader(db.behind(ofCutOff).into(table), "id");
        var frozen = new Loader(db.into(table), "id");
        var later = new Loader(db.into(table), "id")) {
      Serializable orphan = dead.staged(ids(1));
      Serializable withoutSession = cutOff.staged(ids(2));
      Serializable silent = frozen.staged(ids(3));
      ofDead.refuse();
      ofCutOff.cut();
      var unused =
          clock.schedule(
              () -> cutOff.use(withoutSession, Committer::keepAlive),
              Committer.BEAT.toMillis(),
              TimeUnit.MILLISECONDS);

      // The server can take a moment to notice that a session is gone.
      await()
          .pollInSameThread()
          .atMost(Duration.ofSeconds(30))
          .untilAsserted(
              () -> {
                later.write(ids(4));
                later.use(
                    orphan, (committer, stage) -> assertThat(committer.exists(stage)).isFalse());
              });

      assertThat(later.publish(orphan, 1, 0).fate()).isEqualTo(Committer.Fate.UNKNOWN);
      for (Serializable live : List.of(withoutSession, silent)) {
        assertThat(later.publish(live, 1, 0).fate()).isEqualTo(Committer.Fate.COMMITTED);
        later.use(live, Committer::cleanUp);
      }
      assertThat(
              db.rows(
                  "select table_name from information_schema.tables where table_name like 'sinkpool\\_stage%'"))
          .containsExactlyInAnyOrder(lookAlike, lookAlike + "_book");
    } finally {
      clock.shutdownNow();
      db.execute("drop table " + lookAlike + ", " + lookAlike + "_book");
    }
  }

  static Stream<Named<Database>> databases() {
    return DifferentialTest.databases().limit(2);
  }
}
