// needs: jdbc
package dev.sinkpool.app.patterns;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.PrintStream;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.LongStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs each step against embedded PostgreSQL, and prints one table. */
public final class Ladder {
  private static final int BATCHES = 50;
  private static final int PARTITIONS = 4;

  /** One way to write a batch. */
  private interface Way {
    void write(JavaRDD<Reading> batch, String url) throws SQLException;
  }

  private record Step(String title, int rowsPerBatch, Way way) {}

  private static final List<Step> STEPS =
      List.of(
          new Step("made on the driver", 4, OnTheDriver::write),
          new Step("per record", 4, PerRecord::write),
          new Step("per partition", 2_000, PerPartition::write),
          new Step("pooled", 2_000, Pooled::write),
          new Step("pooled, bulk path", 2_000, PooledBulk::write));

  private Ladder() {}

  public static void climb(PrintStream console) throws IOException {
    SparkConf conf =
        new SparkConf()
            .setMaster("local[2]")
            .setAppName("patterns")
            .set("spark.ui.enabled", "false")
            .set("spark.driver.host", "127.0.0.1");
    try (var postgres = new PostgresServer();
        var spark = new JavaSparkContext(conf)) {
      postgres.execute("create table readings (id bigint, sensor text)");
      console.println(
          "writing "
              + BATCHES
              + " batches of "
              + PARTITIONS
              + " partitions in each way, after as many to warm up");
      List<String> rows =
          STEPS.stream()
              .map(step -> String.format("%-20s %s", step.title(), outcome(step, spark, postgres)))
              .toList();
      console.printf("%n%-20s %9s %12s %10s%n", "connection", "rows", "connections", "rows/s");
      rows.forEach(console::println);
    }
  }

  private static String outcome(Step step, JavaSparkContext spark, PostgresServer postgres) {
    try {
      run(step, spark, postgres);
      postgres.execute("truncate readings");
      long before = settledSessions(postgres);
      long nanos = run(step, spark, postgres);
      long connections = settledSessions(postgres) - before;
      long rows = postgres.number("select count(*) from readings");
      return String.format(
          Locale.ROOT, "%,9d %,12d %,10d", rows, connections, rows * 1_000_000_000L / nanos);
    } catch (Exception e) {
      if (e.getCause() instanceof NotSerializableException cause) {
        return "fails: "
            + String.valueOf(cause.getMessage()).lines().findFirst().orElse("")
            + " is not serializable, so it cannot reach an executor";
      }
      throw new IllegalStateException(step.title() + " failed", e);
    }
  }

  private static long run(Step step, JavaSparkContext spark, PostgresServer postgres)
      throws SQLException {
    int rows = step.rowsPerBatch() / PARTITIONS;
    JavaRDD<Reading> batch =
        spark
            .parallelize(Collections.nCopies(PARTITIONS, rows), PARTITIONS)
            .flatMap(
                count ->
                    LongStream.range(0, count)
                        .mapToObj(id -> new Reading(id, "sensor-" + id % 100))
                        .iterator());
    long start = System.nanoTime();
    for (int i = 0; i < BATCHES; i++) {
      step.way().write(batch, postgres.url());
    }
    return System.nanoTime() - start;
  }

  /** The server counts a session once it has ended, and a moment later. */
  private static long settledSessions(PostgresServer postgres) {
    Pools.closeAll();
    LockSupport.parkNanos(Duration.ofMillis(700).toNanos());
    return postgres.sessions();
  }
}
