package dev.sinkpool.spark;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.internal.Backoff;
import dev.sinkpool.pool.internal.Failures;
import java.io.Serializable;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.collection.Iterator;
import scala.reflect.ClassTag$;
import scala.runtime.AbstractFunction2;

/**
 * Writes a batch from the executors, in rounds. A task reports a sink's failure rather than
 * throwing it; the driver backs off and starts another round for the partitions that are left. So
 * Spark recomputes them from their lineage, and retrying depends on no setting of Spark's.
 */
final class OnExecutors {
  private static final Logger log = LoggerFactory.getLogger(OnExecutors.class);

  private OnExecutors() {}

  static <E> Totals write(
      JavaRDD<? extends E> elements, PartitionWriter<E, ?> writer, boolean isRandom) {
    return inRounds(
        (writer.isWholeBatch() ? elements.coalesce(1) : elements).rdd(), writer, isRandom);
  }

  private static <E, S extends E> Totals inRounds(
      RDD<S> rdd, PartitionWriter<E, ?> writer, boolean isRandom) {
    Backoff backoff = new Backoff(writer.sink());
    Lineage lineage = new Lineage(rdd, isRandom);
    Map<Integer, Totals> done = new HashMap<>();
    for (int most = 0; done.size() < rdd.getNumPartitions(); ) {
      Set<Integer> earlier = Set.copyOf(done.keySet());
      TransientException setback = round(rdd, writer, done);
      if (lineage.hasShifted() && writer.spans().isEmpty() && done.keySet().removeAll(earlier)) {
        log.warn(
            "{}: the records may have moved between partitions, so all are written again",
            writer.sink());
      }
      int written =
          (int) done.values().stream().filter(totals -> !totals.equals(Totals.NONE)).count();
      if (written > most) {
        most = written;
        backoff.reset();
      }
      if (setback != null) {
        if (lineage.shiftsWithEveryJob() && writer.spans().isEmpty()) {
          done.clear();
        }
        backoff.pauseAfter(setback);
      }
    }
    return done.values().stream().reduce(Totals.NONE, Totals::plus);
  }

  /**
   * Runs the partitions that are not done, adds those that commit, and returns a transient failure,
   * if any.
   */
  private static <E, S extends E> @Nullable TransientException round(
      RDD<S> rdd, PartitionWriter<E, ?> writer, Map<Integer, Totals> done) {
    byte[][] outcomes;
    try {
      outcomes =
          (byte[][])
              rdd.context()
                  .runJob(
                      rdd,
                      new Round<S>(writer, done.keySet()),
                      ClassTag$.MODULE$.<byte[]>apply(byte[].class));
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      TransientException setback = Lineage.setback(e).orElse(null);
      if (setback == null) {
        throw e;
      }
      return setback;
    }
    TransientException setback = null;
    for (int partition = 0; partition < outcomes.length; partition++) {
      Outcome outcome = Frozen.<Outcome>thaw(outcomes[partition]).get(0);
      if (outcome.totals() != null) {
        done.put(partition, outcome.totals());
      } else if (outcome.failure() instanceof TransientException failure) {
        setback = failure;
      } else if (outcome.failure() != null) {
        throw outcome.failure();
      }
    }
    return setback;
  }

  /** Committed, failed, or with neither: not tried in this round. */
  private record Outcome(@Nullable Totals totals, @Nullable SinkException failure)
      implements Serializable {}

  /** The task. It is a class because Spark analyses the byte code of a lambda for every job. */
  private static final class Round<E> extends AbstractFunction2<TaskContext, Iterator<E>, byte[]>
      implements Serializable {
    private static final long serialVersionUID = 1L;

    /** Once a task has failed, the others here do not each wait for the same dead server. */
    private static final Map<String, Failed> LAST_FAILED_BY_SINK = new ConcurrentHashMap<>();

    private record Failed(long round, SinkException failure) {}

    private final long id = ThreadLocalRandom.current().nextLong();
    private final PartitionWriter<? super E, ?> writer;
    private final BitSet done = new BitSet();

    Round(PartitionWriter<? super E, ?> writer, Set<Integer> done) {
      this.writer = writer;
      done.forEach(this.done::set);
    }

    @Override
    public byte[] apply(TaskContext task, Iterator<E> elements) {
      return Frozen.of(List.of(attempt(task, elements)).iterator());
    }

    private Outcome attempt(TaskContext task, Iterator<E> elements) {
      if (done.get(task.partitionId())) {
        return new Outcome(null, null);
      }
      Failed earlier = LAST_FAILED_BY_SINK.get(writer.sink().name());
      if (earlier != null && earlier.round() == id) {
        return new Outcome(null, earlier.failure());
      }
      try {
        return new Outcome(writer.write(task.partitionId(), ScalaIterator.asJava(elements)), null);
      } catch (Exception thrown) {
        SinkException e =
            thrown instanceof SinkException known
                ? known
                : Lookups.lostConnection(thrown).orElse(null);
        if (e == null) {
          throw thrown;
        }
        Lookups.abandon(task);
        log.debug("partition {} failed", task.partitionId(), e);
        // The causes stay here: the driver may lack their classes, and they may not serialize.
        SinkException failure = Failures.like(e, Text.reason(e), null);
        failure.setStackTrace(e.getStackTrace());
        LAST_FAILED_BY_SINK.put(writer.sink().name(), new Failed(id, failure));
        return new Outcome(null, failure);
      }
    }
  }
}
