package dev.sinkpool.spark.internal.metrics;

import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.StreamingQueryProgress;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** How one query keeps up with its trigger and its source. */
final class QueryPace {
  private static final Pattern OFFSET = Pattern.compile("\":(\\d+)");

  private final StreamingQuery query;
  private final Object trigger;
  private Optional<StreamingQueryProgress> last = Optional.empty();
  private long busySinceNanos = System.nanoTime();

  private QueryPace(StreamingQuery query) {
    this.query = query;
    this.trigger = SparkReflection.call(query, "trigger");
  }

  /** Nothing if the query has ended already. */
  static Optional<QueryPace> of(UUID id) {
    Option<SparkSession> spark = SparkSession.getDefaultSession();
    Object query = spark.isEmpty() ? null : SparkReflection.activeQueries(spark.get()).get(id);
    return query instanceof StreamingQuery active
        ? Optional.of(new QueryPace(active))
        : Optional.empty();
  }

  /** False under a trigger that ends the query, such as {@code availableNow}. */
  boolean isEndless() {
    return !trigger.getClass().getSimpleName().matches("(AvailableNow|OneTime)Trigger.?");
  }

  /** Spark tells of a batch only at its end, so this is called again and again to see one begin. */
  void look() {
    Optional<StreamingQueryProgress> now = Optional.ofNullable(query.lastProgress());
    if (!now.equals(last) || !query.status().isTriggerActive()) {
      busySinceNanos = System.nanoTime();
    }
    last = now;
  }

  List<Sample> samples(Map<String, String> labels) {
    look();
    double duration =
        Math.max(
            last.map(StreamingQueryProgress::batchDuration).orElse(0L) / 1e3,
            (System.nanoTime() - busySinceNanos) / 1e9);
    List<Sample> samples = new ArrayList<>();
    samples.add(
        Sample.gauge(
            "sinkpool_query_batch_duration_seconds",
            "Time that the query's last batch took, or the running one so far if that is longer",
            labels,
            duration));
    samples.add(
        Sample.gauge(
            "sinkpool_backlog_offsets",
            "The offsets of the source that wait for the sink",
            labels,
            (double) offsetsBehind()));
    if (isEndless()) {
      samples.add(
          Sample.gauge(
              "sinkpool_query_batch_interval_seconds",
              "The query's trigger interval, or without one the time between its last two batches",
              labels,
              intervalSeconds()));
    }
    return samples;
  }

  private double intervalSeconds() {
    long millis =
        trigger.getClass().getSimpleName().equals("ProcessingTimeTrigger")
            ? (Long) SparkReflection.call(trigger, "intervalMs")
            : 0;
    return millis > 0
        ? millis / 1e3
        : last.filter(progress -> progress.inputRowsPerSecond() > 0)
            .map(progress -> progress.numInputRows() / progress.inputRowsPerSecond())
            .orElse(Double.POSITIVE_INFINITY);
  }

  private long offsetsBehind() {
    return last.stream()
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
}
