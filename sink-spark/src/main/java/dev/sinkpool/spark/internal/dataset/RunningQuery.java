package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.support.Digest;
import dev.sinkpool.pool.meters.SinkMeters;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.metrics.DriverMetrics;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.versions.ActiveQueries;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.UUID;
import java.util.function.DoubleSupplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.StreamingQueryProgress;
import org.jspecify.annotations.Nullable;

/** The query of Structured Streaming whose batch runs on this thread. */
record RunningQuery(SparkSession spark, StreamingQuery query) {
  private static final String ID_PROPERTY = "sql.streaming.queryId";
  private static final Pattern OFFSET = Pattern.compile("\":(\\d+)");

  static Optional<RunningQuery> find(SparkSession spark) {
    String id = spark.sparkContext().getLocalProperty(ID_PROPERTY);
    Map<?, ?> active = ActiveQueries.byId(spark);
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
    return lastProgress().isEmpty()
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

  /**
   * Points the sink's gauges at this query, whose batch has just started. They are NaN once it has
   * ended.
   */
  void showMeters(String sink) {
    DriverMetrics.queryWrites(query.runId(), sink);
    long start = System.nanoTime();
    Optional<String> earlier = lastProgress().map(StreamingQueryProgress::timestamp);
    gauge(
        sink,
        "query.batch.duration.seconds",
        "Time that the query's last batch took, or the running one so far if that is longer",
        () -> durationSeconds(earlier, start));
    gauge(
        sink,
        "query.batch.interval.seconds",
        "The query's trigger interval, or without one the time between its last two batches",
        this::intervalSeconds);
    gauge(
        sink,
        "backlog.offsets",
        "The offsets of the source that wait for the sink",
        this::offsetsBehind);
  }

  private void gauge(String sink, String name, String description, DoubleSupplier value) {
    SinkMeters.of(sink)
        .gauge(name, description, () -> query.isActive() ? value.getAsDouble() : Double.NaN);
  }

  /** The batch runs for as long as the last progress is the earlier one. */
  private double durationSeconds(Optional<String> earlier, long startNanos) {
    Optional<StreamingQueryProgress> last = lastProgress();
    return Math.max(
        last.map(progress -> progress.batchDuration() / 1e3).orElse(0.0),
        last.map(StreamingQueryProgress::timestamp).equals(earlier)
            ? (System.nanoTime() - startNanos) / 1e9
            : 0);
  }

  /** A query that ends by itself has nothing to keep up with. */
  private double intervalSeconds() {
    OptionalLong millis = ActiveQueries.triggerMillis(query);
    if (millis.isEmpty()) {
      return Double.NaN;
    }
    return millis.getAsLong() > 0
        ? millis.getAsLong() / 1e3
        : lastProgress()
            .filter(progress -> progress.inputRowsPerSecond() > 0)
            .map(progress -> progress.numInputRows() / progress.inputRowsPerSecond())
            .orElse(Double.POSITIVE_INFINITY);
  }

  private double offsetsBehind() {
    return lastProgress().stream()
        .flatMap(progress -> Stream.of(progress.sources()))
        .filter(source -> source.metrics().containsKey("maxOffsetsBehindLatest"))
        .mapToLong(source -> Math.max(0, sum(source.latestOffset()) - sum(source.endOffset())))
        .sum();
  }

  private static long sum(@Nullable String offsets) {
    return OFFSET
        .matcher(String.valueOf(offsets))
        .results()
        .mapToLong(offset -> Long.parseLong(offset.group(1)))
        .sum();
  }

  private Optional<StreamingQueryProgress> lastProgress() {
    return Optional.ofNullable(query.lastProgress());
  }
}
