package dev.sinkpool.spark.internal.watch;

import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.metrics.DriverMetrics;
import dev.sinkpool.spark.internal.metrics.LoadFigures;
import dev.sinkpool.spark.internal.metrics.LoadFigures.State;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.spark.SparkContext;
import org.jspecify.annotations.Nullable;

/**
 * Follows one write of a batch job, or one transaction, from its first check to its end. It names
 * Spark's jobs after the phases, and hands the figures to the meters, the console and the SQL tab.
 */
public final class JobWatch {
  private static final String DESCRIPTION = "spark.job.description";

  private final SparkContext spark;
  private final @Nullable String ownDescription;
  private final List<Table> tables;
  private final Instant start = Instant.now();
  private final Map<Phase, Duration> times = new EnumMap<>(Phase.class);

  private Phase phase = Phase.PREPARING;
  private long sinceNanos = System.nanoTime();

  /** Those that the phase is about. */
  private List<Table> current;

  private String way = "";
  private boolean isSkipped;
  private boolean hasEnded;
  private @Nullable List<Counts> counts;

  private JobWatch(SparkContext spark, List<? extends Sink<?>> sinks) {
    this.spark = spark;
    this.ownDescription = spark.getLocalProperty(DESCRIPTION);
    this.tables = sinks.stream().map(sink -> new Table(sink)).toList();
    this.current = tables;
  }

  /**
   * Does the write, which gets a watch for each sink and gives the counts of each. One that is part
   * of a stream's batch is not watched.
   */
  public static List<Counts> run(
      SparkContext spark,
      List<? extends Sink<?>> sinks,
      boolean isDryRun,
      Function<List<Watch>, List<Counts>> write) {
    return spark.getLocalProperty("sql.streaming.queryId") != null || StreamOutput.isRunning(spark)
        ? write.apply(Collections.nCopies(sinks.size(), Watch.NONE))
        : new JobWatch(spark, sinks).follow(isDryRun, write);
  }

  private List<Counts> follow(boolean isDryRun, Function<List<Watch>, List<Counts>> write) {
    var lines = new ProgressLines(spark, this::progress, isDryRun);
    Runnable endMeters = isDryRun ? () -> {} : DriverMetrics.follow(spark, this::figures);
    List<Counts> result = null;
    try {
      spark.setJobDescription(described("writing"));
      result = write.apply(List.copyOf(tables));
      return result;
    } finally {
      end(result);
      spark.setLocalProperty(DESCRIPTION, ownDescription);
      List<LoadFigures> last = figures();
      lines.end(last);
      String statement = spark.getLocalProperty("spark.sql.execution.id");
      if (statement != null) {
        SaveMetrics.show(spark, Long.parseLong(statement), last);
      }
      endMeters.run();
    }
  }

  private synchronized void enter(Phase next, List<Table> about) {
    long now = System.nanoTime();
    times.merge(phase, Duration.ofNanos(now - sinceNanos), Duration::plus);
    sinceNanos = now;
    phase = next;
    current = about;
    spark.setJobDescription(activity());
  }

  private synchronized void end(@Nullable List<Counts> result) {
    enter(phase, current);
    hasEnded = true;
    counts = result;
  }

  private synchronized String activity() {
    return described(
        phase == Phase.WAITING ? "waiting for other users of" : LoadFigures.word(phase));
  }

  private synchronized String described(String verb) {
    String own = "Sinkpool: " + verb + " " + names();
    return ownDescription == null ? own : ownDescription + " (" + own + ")";
  }

  private String names() {
    return current.size() > 3
        ? current.size() + " tables"
        : current.stream().map(table -> table.sink.name()).collect(Collectors.joining(", "));
  }

  private synchronized ProgressLines.Progress progress() {
    return new ProgressLines.Progress(
        names(), phase, current.stream().mapToLong(table -> table.staged).sum());
  }

  private synchronized List<LoadFigures> figures() {
    Map<Phase, Duration> soFar = new EnumMap<>(times);
    if (!hasEnded) {
      soFar.merge(phase, Duration.ofNanos(System.nanoTime() - sinceNanos), Duration::plus);
    }
    State state =
        !hasEnded
            ? State.RUNNING
            : counts == null ? State.FAILED : isSkipped ? State.SKIPPED : State.SUCCEEDED;
    List<LoadFigures> all = new ArrayList<>();
    for (Table table : tables) {
      all.add(
          new LoadFigures(
              table.sink.name(),
              table.target,
              start,
              soFar,
              state,
              way,
              table.staged,
              table.bytes,
              counts == null ? null : counts.get(all.size())));
    }
    return all;
  }

  /** The watch of one sink. Its fields are guarded by the whole watch. */
  private final class Table implements Watch {
    final Sink<?> sink;
    final String target;

    /** The most rows and bytes of any attempt at each partition. */
    final Map<Integer, long[]> partitions = new HashMap<>();

    long staged;
    long bytes;

    Table(Sink<?> sink) {
      this.sink = sink;
      String label = sink.factory().label();
      this.target = label.isEmpty() ? sink.name() : label;
    }

    @Override
    public boolean isOn() {
      return true;
    }

    @Override
    public void beginPass(Phase next) {
      synchronized (JobWatch.this) {
        partitions.clear();
        staged = 0;
        bytes = 0;
        enter(next, List.of(this));
      }
    }

    @Override
    public void sent(int partition, long rows, long size) {
      synchronized (JobWatch.this) {
        long[] known = partitions.getOrDefault(partition, new long[2]);
        if (rows > known[0]) {
          staged += rows - known[0];
          bytes += size - known[1];
          partitions.put(partition, new long[] {rows, size});
        }
      }
    }

    @Override
    public void entered(Phase next) {
      enter(next, tables);
    }

    @Override
    public void chose(String other) {
      synchronized (JobWatch.this) {
        way = other;
      }
    }

    @Override
    public void skipped() {
      synchronized (JobWatch.this) {
        isSkipped = true;
      }
    }

    @Override
    public String activity() {
      return JobWatch.this.activity();
    }
  }
}
