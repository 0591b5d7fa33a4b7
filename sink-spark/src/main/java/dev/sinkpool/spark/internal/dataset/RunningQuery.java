package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.support.Digest;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.metrics.DriverMetrics;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.streaming.StreamingQuery;

/** The query of Structured Streaming whose batch runs on this thread. */
record RunningQuery(SparkSession spark, StreamingQuery query) {
  private static final String ID_PROPERTY = "sql.streaming.queryId";

  static Optional<RunningQuery> find(SparkSession spark) {
    String id = spark.sparkContext().getLocalProperty(ID_PROPERTY);
    Map<?, ?> active = SparkReflection.activeQueries(spark);
    // A thread that foreachBatch hands its rows to may lack the id, but the rows keep their
    // session.
    Stream<?> found =
        id != null
            ? Stream.ofNullable(active.get(UUID.fromString(id)))
            : active.values().stream()
                .filter(
                    query ->
                        SparkReflection.call(query, "lastExecution") instanceof QueryExecution batch
                            && spark.equals(SparkReflection.call(batch, "sparkSession")));
    return found.findFirst().map(query -> new RunningQuery(spark, (StreamingQuery) query));
  }

  /**
   * Spark plans a batch by writing its offsets and the time to the checkpoint, and a replay reads
   * that file.
   */
  BatchIdentity identityOf(long batchId) throws IOException {
    try (InputStream in = files().open(new Path(plans(), String.valueOf(batchId)))) {
      return new BatchIdentity(
          "query " + query.id(), batchId, Digest.hex(in.readAllBytes()), query.runId().toString());
    }
  }

  /** The batch that is running, which is the last that Spark has planned. */
  long currentBatch() throws IOException {
    return Stream.of(files().listStatus(plans(), plan -> plan.getName().matches("\\d+")))
        .mapToLong(plan -> Long.parseLong(plan.getPath().getName()))
        .max()
        .orElseThrow();
  }

  /** Whether an earlier run, here or in another process, may have failed at the running batch. */
  boolean isRepeating(String sink) throws IOException {
    return query.lastProgress() == null
        && (Health.hasFailed(sink)
            || files()
                    .getFileStatus(new Path(plans(), String.valueOf(currentBatch())))
                    .getModificationTime()
                < spark.sparkContext().startTime());
  }

  /** Whether a restart would get the running batch again, with the same rows. */
  boolean canReplay() {
    return !plans().getParent().getName().matches("temporary-[-\\p{XDigit}]{36}")
        && SparkReflection.list(query, "sources").stream()
            .noneMatch(source -> source.getClass().getSimpleName().startsWith("TextSocket"));
  }

  private Path plans() {
    return new Path((String) SparkReflection.call(query, "resolvedCheckpointRoot"), "offsets");
  }

  private FileSystem files() throws IOException {
    return plans().getFileSystem(spark.sessionState().newHadoopConf());
  }

  /** Gives this query's meters the sink's name. */
  void showMeters(String sink) {
    DriverMetrics.queryWrites(query.runId(), sink);
  }
}
