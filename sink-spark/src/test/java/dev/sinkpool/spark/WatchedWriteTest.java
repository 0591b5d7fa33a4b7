package dev.sinkpool.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.sql.DriverManager;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobStart;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.execution.ui.SQLExecutionUIData;
import org.apache.spark.sql.execution.ui.SQLPlanMetric;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** What a person sees of a write, in Spark's UI and on the console. */
@Tag("always")
class WatchedWriteTest extends DataSourceFixture {
  private final List<String> jobs = new CopyOnWriteArrayList<>();
  private final AtomicLong bytes = new AtomicLong();
  private final SparkListener listener =
      new SparkListener() {
        @Override
        public void onJobStart(SparkListenerJobStart job) {
          jobs.add(String.valueOf(job.properties().getProperty("spark.job.description")));
        }

        @Override
        public void onTaskEnd(SparkListenerTaskEnd task) {
          bytes.addAndGet(task.taskMetrics().outputMetrics().bytesWritten());
        }
      };
  private final PrintStream standardError = System.err;
  private final ByteArrayOutputStream console = new ByteArrayOutputStream();

  @BeforeEach
  void listen() {
    postgres.execute("create table " + table + " (id int primary key, v int)");
    postgres.execute("insert into " + table + " select n, 0 from generate_series(0, 1999) n");
    spark.sparkContext().addSparkListener(listener);
    System.setErr(new PrintStream(console, true, UTF_8));
  }

  @AfterEach
  void stopListening() {
    System.setErr(standardError);
    spark.sparkContext().removeSparkListener(listener);
    spark.sparkContext().setJobDescription(null);
  }

  /** It inserts 1, updates 2 and deletes 3. */
  private void sync() {
    save(
        "select id, if(id in (5, 6), 1, 0) v from range(3, 2001)",
        "append",
        "mode=sync",
        "lock-timeout=2m");
  }

  private List<String> lines() {
    return console.toString(UTF_8).lines().filter(line -> line.startsWith("sinkpool ")).toList();
  }

  @Test
  void aLongWriteShowsItsPhasesAndEndsWithItsCounts() throws Exception {
    CompletableFuture<Void> write;
    try (var application = DriverManager.getConnection(postgres.url());
        var statement = application.createStatement()) {
      application.setAutoCommit(false);
      statement.execute("update " + table + " set v = 9 where id = 5");
      write = CompletableFuture.runAsync(this::sync);
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> jobs.size() > 1 && lines().stream().anyMatch(line -> line.contains("waiting")));
      application.commit();
    }
    write.join();

    assertThat(lines())
        .anyMatch(
            line ->
                line.matches(
                    "sinkpool " + table + ": waiting for other users, 1,998 rows after \\d+ s"))
        .last()
        .asString()
        .matches(
            "sinkpool "
                + table
                + ": 1,998 written, 0 rejected, 1 inserted, 2 updated, 3 deleted, 1,995 unchanged in [\\d.]+ s");
    assertThat(jobs)
        .startsWith("Sinkpool: staging " + table)
        .containsOnlyOnce("Sinkpool: waiting for other users of " + table)
        .allMatch(job -> job.matches("Sinkpool: \\w+ing .*" + table));
  }

  @Test
  void theNodeOfTheSaveHasTheCountsAndTheTasksHaveTheirBytes() {
    sync();

    await()
        .untilAsserted(
            () ->
                assertThat(metricsOfLastSave())
                    .containsAllEntriesOf(
                        Map.of(
                            "rows written",
                            "1,998",
                            "rows inserted",
                            "1",
                            "rows updated",
                            "2",
                            "rows deleted",
                            "3"))
                    .containsKeys("time staging", "time comparing", "time publishing")
                    .hasEntrySatisfying("bytes sent", size -> assertThat(size).endsWith("KiB")));
    assertThat(bytes).hasValueBetween(1_998 * 8, 1_998 * 100);
  }

  @Test
  void theUsersOwnDescriptionIsKept() {
    spark.sparkContext().setJobDescription("nightly");

    save("select 5000 id", "append");

    await()
        .untilAsserted(
            () -> assertThat(jobs).containsExactly("nightly (Sinkpool: writing " + table + ")"));
    assertThat(spark.sparkContext().getLocalProperty("spark.job.description")).isEqualTo("nightly");
  }

  /** As the SQL tab shows them. */
  private static Map<String, String> metricsOfLastSave() {
    var store = spark.sharedState().statusStore();
    Map<String, String> shown = new HashMap<>();
    for (SQLExecutionUIData execution :
        SparkReflection.<SQLExecutionUIData>list(store, "executionsList")) {
      var values = store.executionMetrics(execution.executionId());
      for (Object node :
          SparkReflection.list(store.planGraph(execution.executionId()), "allNodes")) {
        if (SparkReflection.call(node, "name").toString().contains("SaveIntoDataSource")) {
          shown.clear();
          SparkReflection.<SQLPlanMetric>list(node, "metrics").stream()
              .filter(metric -> values.contains(metric.accumulatorId()))
              .forEach(metric -> shown.put(metric.name(), values.apply(metric.accumulatorId())));
        }
      }
    }
    return shown;
  }
}
