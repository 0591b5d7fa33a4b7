package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.PostgresServer;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;

class StoppedLoadTest {
  @Test
  void aLoadThatIsPublishingDoesNotCommitOnceSparkHasStopped() throws Exception {
    try (var postgres = new PostgresServer();
        var application = DriverManager.getConnection(postgres.url());
        var statement = application.createStatement();
        var spark = SparkSession.builder().config(LocalSpark.conf()).getOrCreate()) {
      postgres.execute("create table t (id int primary key)");
      statement.execute("select pg_advisory_lock(1)");
      Map<String, String> options =
          Map.of(
              "url",
              postgres.url(),
              "dbtable",
              "t",
              "mode",
              "sync",
              "after-sql",
              "select pg_advisory_xact_lock(1)");
      var write =
          CompletableFuture.runAsync(
              () -> Sinkpool.write(spark.range(3), options), task -> new Thread(task).start());
      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> !postgres.rows("select 1 from pg_locks where not granted").isEmpty());

      spark.stop();
      statement.execute("select pg_advisory_unlock(1)");

      // Spark 4 puts a failure of its own in the place of ours.
      assertThatThrownBy(write::join).isInstanceOf(CompletionException.class);
      assertThat(postgres.rows("table t")).isEmpty();
    } finally {
      Pools.closeAll();
    }
  }
}
