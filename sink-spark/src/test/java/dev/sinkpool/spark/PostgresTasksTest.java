package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.sql.Connection;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Tasks that are killed, or lose the connection of a look-up. */
@Timeout(120)
class PostgresTasksTest {
  @AutoClose static JavaSparkContext spark;
  @AutoClose static PostgresServer postgres;
  private static final AtomicBoolean HARMED = new AtomicBoolean();
  @AutoClose final MemorySink<Integer> memory = new MemorySink<>();

  @BeforeAll
  static void start() throws IOException {
    spark = LocalSpark.start();
    postgres = new PostgresServer();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTaskThatIsKilledWhileItWaitsForALockNeverCommits(boolean byHand) throws Exception {
    postgres.execute(
        "drop table if exists locked",
        "create table locked (id int primary key, v text)",
        "insert into locked values (1, '')");
    Sink<Fields> sink = Sink.of("locked", Jdbc.into(postgres.url(), "locked").upsertOn().build());
    JavaRDD<Fields> old =
        spark.parallelize(List.of("old"), 1).map(v -> Fields.of(List.of("id", "v"), 1, v));
    try (Connection holder = postgres.connect()) {
      holder.setAutoCommit(false);
      holder.createStatement().execute("update locked set v = 'new'");
      var writing =
          CompletableFuture.runAsync(
              byHand
                  ? () -> old.foreach(record -> sink.write(List.of(record)))
                  : () -> Sinks.write(old, sink));
      await().until(() -> postgres.number("select count(*) from pg_locks where not granted") > 0);
      spark.cancelAllJobs();
      await().pollDelay(Duration.ofMillis(500)).until(writing::isCompletedExceptionally);
      holder.commit();
    }

    await()
        .until(
            () ->
                postgres.number("select count(*) from pg_locks where relation = 'locked'::regclass")
                    == 0);
    assertThat(postgres.rows("select v from locked")).containsExactly("new");
  }

  /**
   * The first time that it meets the id, the look-up's session is ended before or after its query.
   */
  private static JavaRDD<Integer> lookedUp(int harmful, boolean before) {
    HARMED.set(false);
    return Lookups.map(
        spark.parallelize(List.of(1, 2, 3), 1),
        Sink.of("look-ups", Jdbc.lookUps(postgres.url()).build()),
        Connection.class,
        (connection, id) -> {
          String session = SqlServer.rows(connection, "select pg_backend_pid()").get(0);
          if (id == harmful && !HARMED.getAndSet(true)) {
            postgres.execute("select pg_terminate_backend(" + session + ", 5000)");
          }
          return before ? Integer.valueOf(SqlServer.rows(connection, "select " + id).get(0)) : id;
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aWriteIsRetriedWhenALookUpInItsLineageLosesItsConnection(boolean shuffled) {
    JavaRDD<Integer> ids = lookedUp(2, true);

    Sinks.write(shuffled ? ids.repartition(2) : ids, Sink.of("enriched", memory));

    assertThat(memory.records()).containsExactlyInAnyOrder(1, 2, 3);
  }

  @Test
  void aConnectionThatDiesAfterTheLastLookUpFailsNothing() {
    Sinks.write(lookedUp(3, false), Sink.of("enriched", memory));

    assertThat(memory.records()).containsExactly(1, 2, 3);
  }
}
