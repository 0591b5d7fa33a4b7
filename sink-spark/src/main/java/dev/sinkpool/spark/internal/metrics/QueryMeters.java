package dev.sinkpool.spark.internal.metrics;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerApplicationEnd;
import org.apache.spark.scheduler.SparkListenerEvent;
import org.apache.spark.util.ShutdownHookManager;
import org.jspecify.annotations.Nullable;
import scala.Option;

/**
 * Which queries of Structured Streaming run, and which have died. It follows all of the
 * application's, since one can die before it has reached its sink. Their events go by name, since a
 * DStream's job may lack Spark SQL.
 */
final class QueryMeters extends SparkListener {
  static final String FAILED = "sinkpool_query_failed";
  static final String STREAMS = "sinkpool_streams";
  static final String STREAMS_HELP = "Streams that have died, or that run and are not meant to end";

  private static final String NO_SINK = "";

  private final Runnable onChange;
  private final Map<UUID, Run> runs = new LinkedHashMap<>();

  /** A count that has gone back to 0 must still show, or its last value would stand. */
  private final Set<String> allSinks = new LinkedHashSet<>();

  private long clock;
  private boolean hasApplicationEnded;

  private static final class Run {
    final Set<String> sinks = new LinkedHashSet<>();
    final long began;
    String id = "";
    @Nullable String name;

    /** Only while it runs. */
    Optional<QueryPace> pace = Optional.empty();

    long died = Long.MAX_VALUE;

    Run(long began) {
      this.began = began;
    }

    String label() {
      return requireNonNullElse(name, id);
    }

    boolean isDead() {
      return died < Long.MAX_VALUE;
    }

    /**
     * A query without a name gets a new id whenever its checkpoint is new, so its sinks stand for
     * it.
     */
    boolean isReplacedBy(Run next) {
      boolean isSame =
          name == null
              ? died < next.began && !Collections.disjoint(sinks, next.sinks)
              : name.equals(next.name);
      return isDead() && (isSame || id.equals(next.id));
    }

    Set<String> sinksOrNone() {
      return sinks.isEmpty() ? Set.of(NO_SINK) : sinks;
    }
  }

  QueryMeters(Runnable onChange) {
    this.onChange = onChange;
  }

  /** Spark's events are late, so this may come before that of the start. */
  synchronized void writes(UUID runId, String sink) {
    Run run = runOf(runId);
    if (run.sinks.add(sink)) {
      allSinks.add(sink);
      forgetThoseReplacedBy(run);
    }
  }

  @Override
  public void onOtherEvent(SparkListenerEvent event) {
    switch (event.getClass().getSimpleName()) {
      case "QueryStartedEvent" -> started(event);
      case "QueryTerminatedEvent" -> ended(event);
      default -> {}
    }
  }

  private synchronized void started(SparkListenerEvent event) {
    Run run = runOf((UUID) SparkReflection.call(event, "runId"));
    UUID id = (UUID) SparkReflection.call(event, "id");
    run.id = id.toString();
    run.name = (String) SparkReflection.call(event, "name");
    run.pace = QueryPace.of(id);
    allSinks.add(NO_SINK);
    forgetThoseReplacedBy(run);
  }

  private synchronized void ended(SparkListenerEvent event) {
    if (hasApplicationEnded) {
      return; // Its jobs were cancelled, which is no fault of the query.
    }
    UUID runId = (UUID) SparkReflection.call(event, "runId");
    if (((Option<?>) SparkReflection.call(event, "exception")).isDefined()) {
      Run run = runOf(runId);
      run.died = ++clock;
      run.pace = Optional.empty();
      // The news of a quick restart can come first.
      runs.values().stream()
          .filter(next -> next.began > run.began && run.isReplacedBy(next))
          .findAny()
          .ifPresent(next -> runs.remove(runId));
    } else {
      runs.remove(runId);
    }
    onChange.run();
  }

  /** {@code spark.stop()} ends the queries on purpose. A signal or an exit leaves them missing. */
  @Override
  public synchronized void onApplicationEnd(SparkListenerApplicationEnd event) {
    hasApplicationEnded = true;
    if (!ShutdownHookManager.inShutdown()) {
      runs.values().removeIf(run -> !run.isDead());
    }
  }

  private Run runOf(UUID runId) {
    return runs.computeIfAbsent(runId, id -> new Run(++clock));
  }

  private void forgetThoseReplacedBy(Run next) {
    runs.values().removeIf(run -> run.isReplacedBy(next));
    onChange.run();
  }

  synchronized void look() {
    runs.values().forEach(run -> run.pace.ifPresent(QueryPace::look));
  }

  synchronized List<Sample> samples() {
    List<Run> known = runs.values().stream().filter(run -> !run.id.isEmpty()).toList();
    List<Sample> samples = new ArrayList<>();
    for (String sink : allSinks) {
      List<Run> own = known.stream().filter(run -> run.sinksOrNone().contains(sink)).toList();
      long streams =
          own.stream()
              .filter(run -> run.pace.filter(QueryPace::isEndless).isPresent() || run.isDead())
              .count();
      samples.add(
          Sample.gauge(STREAMS, STREAMS_HELP, Map.of(), (double) streams).with("sink", sink));
      // Queries of two sessions can share a name, and so a series. A dead one then stands for both.
      Map<String, Run> byLabel = new LinkedHashMap<>();
      own.forEach(
          run -> byLabel.merge(run.label(), run, (first, next) -> next.isDead() ? next : first));
      for (Run run : byLabel.values()) {
        Map<String, String> labels = Map.of("executor", DriverMetrics.DRIVER, "query", run.label());
        samples.add(
            Sample.gauge(FAILED, "Whether the query has died", labels, run.isDead() ? 1 : 0)
                .with("sink", sink));
        run.pace.ifPresent(
            pace -> pace.samples(labels).forEach(sample -> samples.add(sample.with("sink", sink))));
      }
    }
    return samples;
  }
}
