package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Backoff;
import dev.sinkpool.pool.FlushSize;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Pacer;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Recounting.Sameness;
import dev.sinkpool.spark.internal.delivery.WriteTask.Shape;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes a batch from the executors, in rounds. A task reports a sink's failure rather than
 * throwing it; the driver backs off and starts another round for the partitions that are left. So
 * Spark recomputes them from their lineage, and retrying depends on no setting of Spark's.
 *
 * <p>The limits on bad records are for the whole batch, which no task sees. Where partitions have
 * positions, and so can be read again, one with more than its share of them is rolled back, and
 * written in another round once the batch has passed. Others commit, and the batch is judged after.
 */
final class OnExecutors<E, T> {
  private static final Logger log = LoggerFactory.getLogger(OnExecutors.class);

  private final SparkSink<T> destination;
  private final Sink<T> sink;
  private final RDD<E> rdd;
  private final WriteTask<? super E, T> task;
  private final Lineage lineage;
  private final CommitLog commitLog;
  private final Sent.Link progress;
  private final LeaseOptions options;
  private final Backoff backoff;
  private final Map<Integer, Result> results = new TreeMap<>();

  /** The partitions that have failed, with what they have learnt. */
  private final Map<Integer, FlushSize> failed = new HashMap<>();

  private OnExecutors(
      Batch<T> batch,
      RDD<E> rdd,
      WriteTask<? super E, T> task,
      Lineage lineage,
      CommitLog commitLog,
      Pacer pacer,
      Sent.Link progress) {
    this.progress = progress;
    this.destination = batch.destination();
    this.sink = destination.sink();
    this.rdd = rdd;
    this.task = task;
    this.lineage = lineage;
    this.commitLog = commitLog;
    this.options = batch.leaseOptions(task, rdd, lineage, pacer);
    this.backoff = destination.client().backoff();
  }

  /**
   * Returns once all partitions are committed, or one is spoilt.
   *
   * @param hasFailed whether the batch may have failed before. It is then tried as a whole before
   *     any of it commits, so that each further failure does not add copies of its good partitions.
   */
  static <E, T> List<Result> write(
      Batch<T> batch,
      JavaRDD<E> elements,
      WriteTask<? super E, T> task,
      boolean isRandom,
      boolean hasFailed) {
    RDD<E> rdd =
        (task.shape() == Shape.WHOLE && elements.getNumPartitions() > 1
                ? elements.coalesce(1)
                : elements)
            .rdd();
    Lineage lineage = new Lineage(rdd, isRandom);
    try (var commitLog = new CommitLog(lineage);
        var pacer = new DriverPacer();
        var progress = Sent.Link.to(batch.watch())) {
      var rounds = new OnExecutors<>(batch, rdd, task, lineage, commitLog, pacer, progress);
      try {
        return rounds.write(hasFailed);
      } finally {
        rounds.tellCommitted(batch.committed());
      }
    }
  }

  private List<Result> write(boolean hasFailed) {
    Round.Commits commits = firstCommits(hasFailed);
    for (long most = 0; results.size() < rdd.getNumPartitions(); ) {
      Set<Integer> earlier = Set.copyOf(results.keySet());
      SinkException setback = round(commits);
      boolean hasShifted = lineage.hasShifted();
      boolean willShift = setback != null && lineage.shiftsWithEveryJob();
      if (task.shape() == Shape.STAGED
          && (hasShifted || willShift || results.containsValue(Result.SPOILT))) {
        return List.of(Result.SPOILT);
      }
      if (task.shape() == Shape.INDEPENDENT && rdd.getNumPartitions() > 1) {
        commitLog.requireSameDeal(sink, setback != null);
        if (hasShifted && results.keySet().removeAll(earlier)) {
          log.warn(
              "{}: the records may have moved between partitions, so all are written again", sink);
        }
      }
      long written =
          results.values().stream().filter(it -> !it.counts().equals(Counts.NONE)).count();
      if (written > most) {
        most = written;
        backoff.reset();
      }
      if (setback != null) {
        if (willShift && task.shape() == Shape.INDEPENDENT) {
          results.clear();
        }
        backoff.pauseAfter(setback);
      } else if (results.size() == rdd.getNumPartitions()) {
        requireWithinLimits();
        results.values().removeIf(result -> !result.isCommitted());
        commits = Round.Commits.ALL;
        most = 0;
      }
    }
    return List.copyOf(results.values());
  }

  private Round.Commits firstCommits(boolean hasFailed) {
    boolean isDivided = rdd.getNumPartitions() > 1;
    if (task.shape() == Shape.STAGED || (isDivided && lineage.shiftsWithEveryJob())) {
      return Round.Commits.ALL;
    }
    if (isDivided && hasFailed) {
      return Round.Commits.NONE;
    }
    return task.shape() == Shape.INDEPENDENT ? Round.Commits.ALL : Round.Commits.FAIR_SHARES;
  }

  private void tellCommitted(Map<Integer, Counts> committed) {
    committed.putAll(commitLog.end());
    results.forEach(
        (partition, result) -> {
          if (result.isCommitted()) {
            committed.put(partition, result.counts());
          }
        });
  }

  private void requireWithinLimits() {
    Optional<String> excess = options.limits().excessAtEnd(Result.sum(results.values()));
    if (excess.isPresent()) {
      String example =
          results.values().stream()
              .map(Result::lastReject)
              .reduce("", (before, next) -> next.isEmpty() ? before : next);
      throw new FatalException(sink + ": " + excess.get() + "; the last was a " + example);
    }
  }

  /**
   * Runs the partitions that have no result yet, and returns a failure that can pass, if any. One
   * that is done gets no task, since even starting one can read from its source.
   */
  private @Nullable SinkException round(Round.Commits commits) {
    List<Integer> left =
        IntStream.range(0, rdd.getNumPartitions())
            .boxed()
            .filter(it -> !results.containsKey(it))
            .toList();
    var plan =
        new Round.Plan(
            options,
            Map.copyOf(failed),
            commitLog.access(),
            progress,
            commits,
            rdd.getNumPartitions(),
            sameness());
    byte[][] outcomes;
    try {
      outcomes = SparkReflection.runJob(rdd, new Round<E, T>(destination, task, plan), left);
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      TransientException setback = Lineage.setback(e).orElse(null);
      if (setback == null) {
        throw e;
      }
      return setback;
    }
    SinkException setback = null;
    SinkException lasting = null;
    for (int i = 0; i < outcomes.length; i++) {
      Round.Outcome outcome = JavaSerialization.<Round.Outcome>read(outcomes[i]).get(0);
      SinkException failure = outcome.failure();
      if (outcome.result() != null) {
        results.put(left.get(i), outcome.result());
      } else if (failure != null && backoff.canPass(failure)) {
        setback = setback == null ? failure : setback;
        failed.put(left.get(i), outcome.flushSize());
      } else if (lasting == null) {
        lasting = failure;
      }
    }
    if (lasting != null) {
      throw lasting;
    }
    return setback;
  }

  private Sameness sameness() {
    // A log that is compacted, and a shuffle that is dealt anew, may rightly give fewer.
    if (task.shape() == Shape.POSITIONS || lineage.isIndeterminate()) {
      return Sameness.NONE;
    }
    // A stream's source keeps its batch, and a stream must outlive failures whatever it computes.
    return options.limits().isOfJob() && lineage.repeatsValues() ? Sameness.ROWS : Sameness.NUMBER;
  }
}
