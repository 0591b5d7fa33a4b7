package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.watch.JobWatch;
import dev.sinkpool.spark.internal.watch.Watch;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.apache.spark.sql.SparkSession;

/**
 * Watches a write of Datasets: as a load of its own, or as part of the query whose {@code
 * foreachBatch} does it.
 */
public final class RowWatch {
  private RowWatch() {}

  /** See {@link JobWatch#run}. */
  public static List<Counts> all(
      SparkSession spark,
      List<Sink<Fields>> sinks,
      boolean isDryRun,
      Function<List<Watch>, List<Counts>> write) {
    Optional<RunningQuery> query = RunningQuery.find(spark);
    if (query.isEmpty()) {
      return JobWatch.run(spark.sparkContext(), sinks, isDryRun, write);
    }
    sinks.forEach(sink -> query.get().showMeters(sink.name()));
    return write.apply(Collections.nCopies(sinks.size(), Watch.NONE));
  }

  /** The same for one sink. */
  public static Counts one(
      SparkSession spark, Sink<Fields> sink, boolean isDryRun, Function<Watch, Counts> write) {
    return all(spark, List.of(sink), isDryRun, watches -> List.of(write.apply(watches.get(0))))
        .get(0);
  }
}
