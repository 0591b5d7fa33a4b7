package dev.sinkpool.app.patterns;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.NotSerializableException;
import java.io.PrintStream;
import java.sql.SQLException;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.LongStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/** Runs each step against embedded PostgreSQL, and prints one table. */
public final class Ladder {
  private static final int TURNS = 5;
  private static final int BATCHES = 10;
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
      postgres.execute(
          "create table readings (id bigint, sensor text, session int default pg_backend_pid())");
      String url = postgres.urlWithPassword("writer");
      console.println(
          "each way writes "
              + TURNS * BATCHES
              + " batches of "
              + PARTITIONS
              + " partitions, in "
              + TURNS
              + " turns after two to warm up");
      Map<Step, Tally> tallies = new LinkedHashMap<>();
      for (int turn = -2; turn < TURNS; turn++) {
        if (turn == 0) {
          tallies.clear();
        }
        for (Step step : STEPS) {
          takeTurn(step, tallies.computeIfAbsent(step, same -> new Tally()), spark, postgres, url);
        }
      }
      console.printf("%n%-20s %9s %12s %10s%n", "connection", "rows", "connections", "rows/s");
      tallies.forEach((step, tally) -> console.printf("%-20s %s%n", step.title(), tally));
    }
  }

  private static final class Tally {
    final Set<String> sessions = new HashSet<>();
    long rows;
    long nanos;
    String failure = "";

    @Override
    public String toString() {
      return failure.isEmpty()
          ? String.format(
              Locale.ROOT, "%,9d %,12d %,10d", rows, sessions.size(), rows * 1_000_000_000L / nanos)
          : failure;
    }
  }

  private static void takeTurn(
      Step step, Tally tally, JavaSparkContext spark, PostgresServer postgres, String url) {
    try {
      postgres.execute("truncate readings");
      tally.nanos += run(step, spark, url);
      tally.rows += postgres.number("select count(*) from readings");
      tally.sessions.addAll(postgres.rows("select distinct session from readings"));
    } catch (Exception e) {
      if (!(e.getCause() instanceof NotSerializableException cause)) {
        throw new IllegalStateException(step.title() + " failed", e);
      }
      tally.failure =
          "fails: "
              + String.valueOf(cause.getMessage()).lines().findFirst().orElse("")
              + " is not serializable, so it cannot reach an executor";
    }
  }

  private static long run(Step step, JavaSparkContext spark, String url) throws SQLException {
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
      step.way().write(batch, url);
    }
    return System.nanoTime() - start;
  }
}
