package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.Backoff;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.pool.binding.Terms;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.delivery.Recounting.Read;
import dev.sinkpool.spark.internal.delivery.Recounting.Sameness;
import dev.sinkpool.spark.internal.versions.ScalaIterator;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.collection.Iterator;
import scala.runtime.AbstractFunction2;

/**
 * Writes a batch from the executors, in rounds. A task reports a sink's failure rather than
 * throwing it; the driver backs off and starts another round for the partitions that are left. So
 * Spark recomputes them from their lineage, and retrying depends on no setting of Spark's.
 *
 * <p>The limits on bad records are for the whole batch, which no task sees. Where partitions have
 * positions, and so can be read again, one with more than its share of them is rolled back, and
 * written in another round once the batch has passed. Others commit, and the batch is judged after.
 */
final class OnExecutors<E, S extends E> {
  private static final Logger log = LoggerFactory.getLogger(OnExecutors.class);

  private final RDD<S> rdd;
  private final PartitionWriter<E, ?> writer;
  private final Lineage lineage;
  private final Map<Integer, PartitionWriter.Result> results = new TreeMap<>();
  private final Backoff backoff;

  private final CommitLog commitLog;

  /** The terms of the partitions that have failed, and so differ from those of the writer. */
  private final Map<Integer, Terms> learnt = new HashMap<>();

  private Commits commits;

  /** Which partitions of a round commit. */
  private enum Commits {
    NONE,
    FAIR_SHARES,
    ALL
  }

  private OnExecutors(
      RDD<S> rdd,
      PartitionWriter<E, ?> writer,
      Lineage lineage,
      CommitLog commitLog,
      boolean hasFailed) {
    this.rdd = rdd;
    this.lineage = lineage;
    this.commitLog = commitLog;
    this.backoff = writer.sink().backoff();
    this.writer = writer.about(rdd, lineage);
    if (writer.isStaged() || (lineage.shiftsWithEveryJob() && rdd.getNumPartitions() > 1)) {
      this.commits = Commits.ALL;
    } else if (hasFailed && rdd.getNumPartitions() > 1) {
      this.commits = Commits.NONE;
    } else {
      this.commits =
          writer.spans().isEmpty() && writer.load() == null ? Commits.ALL : Commits.FAIR_SHARES;
    }
  }

  /**
   * Returns once all partitions are committed.
   *
   * @param hasFailed whether the batch may have failed before. It is then tried as a whole before
   *     any of it commits, so that each further failure does not add copies of its good partitions.
   */
  static <E> Totals write(
      JavaRDD<? extends E> elements,
      PartitionWriter<E, ?> writer,
      boolean isRandom,
      boolean hasFailed) {
    RDD<? extends E> rdd = (writer.isWholeBatch() ? elements.coalesce(1) : elements).rdd();
    Lineage lineage = new Lineage(rdd, isRandom);
    try (var commitLog = new CommitLog(lineage);
        var pacer = new DriverPacer()) {
      var paced = writer.under(writer.sink().terms().pacedBy(pacer));
      return new OnExecutors<>(rdd, paced, lineage, commitLog, hasFailed).write();
    }
  }

  private Totals write() {
    try {
      return inRounds();
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      Map<Integer, Totals> committed = commitLog.end();
      results.forEach(
          (partition, result) -> {
            if (result.isCommitted()) {
              committed.put(partition, result.totals());
            }
          });
      PartlyWritten.attach(e, committed);
      throw e;
    }
  }

  private Totals inRounds() {
    for (long most = 0; results.size() < rdd.getNumPartitions(); ) {
      Set<Integer> earlier = Set.copyOf(results.keySet());
      SinkException setback = round();
      boolean hasShifted = lineage.hasShifted();
      if (writer.isStaged() && (hasShifted || (setback != null && lineage.shiftsWithEveryJob()))) {
        throw PartSender.spoilt();
      }
      if (writer.spans().isEmpty() && rdd.getNumPartitions() > 1) {
        commitLog.requireSameDeal(writer.sink(), setback != null);
      }
      if (hasShifted && writer.spans().isEmpty() && results.keySet().removeAll(earlier)) {
        log.warn(
            "{}: the records may have moved between partitions, so all are written again",
            writer.sink());
      }
      long written =
          results.values().stream().filter(it -> !it.totals().equals(Totals.NONE)).count();
      if (written > most) {
        most = written;
        backoff.reset();
      }
      if (setback != null) {
        if (lineage.shiftsWithEveryJob() && writer.spans().isEmpty()) {
          results.clear();
        }
        backoff.pauseAfter(setback);
      } else if (results.size() == rdd.getNumPartitions()) {
        requireWithinLimits();
        results.values().removeIf(result -> !result.isCommitted());
        commits = Commits.ALL;
        most = 0;
      }
    }
    writer.moveCounters(results.values());
    return totals();
  }

  private Totals totals() {
    return results.values().stream()
        .map(PartitionWriter.Result::totals)
        .reduce(Totals.NONE, Totals::plus);
  }

  private void requireWithinLimits() {
    Optional<String> excess =
        writer.sink().rejectLimits().excessAtEnd(totals().rejected(), totals().written());
    if (excess.isPresent()) {
      String example =
          results.values().stream()
              .map(PartitionWriter.Result::lastReject)
              .reduce("", (before, next) -> next.isEmpty() ? before : next);
      throw new FatalException(writer.sink() + ": " + excess.get() + "; the last was a " + example);
    }
  }

  /** Runs the partitions that have no result yet, and returns a failure that can pass, if any. */
  private @Nullable SinkException round() {
    int[] left =
        IntStream.range(0, rdd.getNumPartitions()).filter(it -> !results.containsKey(it)).toArray();
    List<byte[]> outcomes;
    try {
      outcomes = run(left);
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      TransientException setback = Lineage.setback(e).orElse(null);
      if (setback == null) {
        throw e;
      }
      return setback;
    }
    SinkException setback = null;
    SinkException lasting = null;
    for (int i = 0; i < left.length; i++) {
      int partition = left[i];
      Outcome outcome = JavaSerialization.<Outcome>read(outcomes.get(i)).get(0);
      SinkException failure = outcome.failure();
      if (outcome.result() != null) {
        results.put(partition, outcome.result());
      } else if (failure != null && backoff.canPass(failure)) {
        setback = setback == null ? failure : setback;
        learnt.put(partition, learnt.getOrDefault(partition, writer.sink().terms()).after(failure));
      } else if (lasting == null) {
        lasting = failure;
      }
    }
    if (lasting != null) {
      throw lasting;
    }
    return setback;
  }

  /** A partition that is done gets no task, since even starting one can read from its source. */
  private List<byte[]> run(int[] partitions) {

    var round =
        new Round<S>(
            writer,
            Map.copyOf(learnt),
            commitLog.access(),
            commits,
            rdd.getNumPartitions(),
            sameness());
    return List.of(SparkReflection.runJob(rdd, round, IntStream.of(partitions).boxed().toList()));
  }

  private Sameness sameness() {
    // A log that is compacted, and a shuffle that is dealt anew, may rightly give fewer.
    if (writer.hasPositions() || lineage.isIndeterminate()) {
      return Sameness.NONE;
    }
    // A stream's source keeps its batch, and a stream must outlive failures whatever it computes.
    return writer.sink().rejectLimits().isOfJob() && lineage.repeatsValues()
        ? Sameness.ROWS
        : Sameness.NUMBER;
  }

  /** Written, failed, or with neither: not tried in this round. */
  private record Outcome(PartitionWriter.@Nullable Result result, @Nullable SinkException failure)
      implements Serializable {}

  /** The task. It is a class because Spark analyses the byte code of a lambda for every job. */
  private static final class Round<E> extends AbstractFunction2<TaskContext, Iterator<E>, byte[]>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    /** Once a task has failed, the others here do not each wait for the same dead server. */
    private static final Map<String, Long> LAST_FAILED_BY_SINK = new ConcurrentHashMap<>();

    private final long id = ThreadLocalRandom.current().nextLong();
    private final PartitionWriter<? super E, ?> writer;
    private final Map<Integer, Terms> learnt;
    private final CommitLog.Access commitLog;

    private final Commits commits;
    private final int partitions;
    private final Sameness sameness;

    Round(
        PartitionWriter<? super E, ?> writer,
        Map<Integer, Terms> learnt,
        CommitLog.Access commitLog,
        Commits commits,
        int partitions,
        Sameness sameness) {
      this.sameness = sameness;
      this.learnt = learnt;
      this.writer = writer;
      this.commits = commits;
      this.partitions = partitions;
      this.commitLog = commitLog;
    }

    @Override
    public byte[] apply(TaskContext task, Iterator<E> elements) {
      Outcome outcome = attempt(task, ScalaIterator.asJava(elements));
      if (outcome.result() != null && outcome.result().isCommitted()) {
        task.taskMetrics().outputMetrics().setRecordsWritten(outcome.result().totals().written());
      } else {
        // To Spark this task succeeds, but another round does its work, and that is to count once.
        TaskLeases.abandon(task);
        SparkReflection.dropAccumulators(task);
      }
      return JavaSerialization.write(List.of(outcome).iterator());
    }

    private boolean mayCommit(Totals totals) {
      return commits == Commits.ALL
          || (commits == Commits.FAIR_SHARES
              && writer
                  .sink()
                  .rejectLimits()
                  .isFairShare(totals.rejected(), totals.written(), partitions));
    }

    private Outcome attempt(TaskContext task, java.util.Iterator<E> elements) {
      if (Objects.equals(LAST_FAILED_BY_SINK.get(writer.sink().name()), id)) {
        return new Outcome(null, null);
      }
      int partition = task.partitionId();
      boolean isRetry =
          task.attemptNumber() + task.stageAttemptNumber() > 0 || learnt.containsKey(partition);
      var counted =
          new Recounting<>(
              elements,
              writer.sink(),
              isRetry ? commitLog.read(partition, Read.NOTHING) : Read.NOTHING,
              sameness);
      try {
        var result =
            writer
                .under(learnt.getOrDefault(partition, writer.sink().terms()))
                .noting(isRetry ? commitLog.of(partition) : commitLog.fresh(partition))
                .write(partition, counted, this::mayCommit, partitions == 1);
        return new Outcome(result, null);
      } catch (Exception thrown) {
        // What fails a killed twin says nothing of the other partitions.
        task.killTaskIfInterrupted();
        var unused = commitLog.read(partition, counted.taken());
        SinkException e =
            thrown instanceof SinkException known
                ? known
                : TaskLeases.lostConnection(thrown).orElse(null);
        if (e == null) {
          throw thrown;
        }
        log.debug("partition {} failed", task.partitionId(), e);
        // The causes stay here: the driver may lack their classes, and they may not serialize.
        SinkException failure = Rewording.like(e, Text.reason(e), null);
        failure.setStackTrace(e.getStackTrace());
        LAST_FAILED_BY_SINK.put(writer.sink().name(), id);
        return new Outcome(null, failure);
      }
    }
  }
}
