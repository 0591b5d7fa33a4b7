package dev.sinkpool.spark;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Text;
import dev.sinkpool.pool.internal.Backoff;
import dev.sinkpool.pool.internal.Failures;
import java.io.Serializable;
import java.util.BitSet;
import java.util.Map;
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
  private OnExecutors() {}

  static <E> Totals write(JavaRDD<? extends E> elements, PartitionWriter<E, ?> writer) {
    return inRounds((writer.isWholeBatch() ? elements.coalesce(1) : elements).rdd(), writer);
  }

  private static <E, S extends E> Totals inRounds(RDD<S> rdd, PartitionWriter<E, ?> writer) {
    Backoff backoff = new Backoff(writer.sink());
    BitSet done = new BitSet();
    Totals totals = Totals.NONE;
    while (done.cardinality() < rdd.getNumPartitions()) {
      var outcomes =
          (Outcome[])
              rdd.context()
                  .runJob(
                      rdd,
                      new Round<S>(writer, done),
                      ClassTag$.MODULE$.<Outcome>apply(Outcome.class));
      TransientException setback = null;
      for (int partition = 0; partition < outcomes.length; partition++) {
        Outcome outcome = outcomes[partition];
        if (outcome.totals() != null) {
          done.set(partition);
          totals = totals.plus(outcome.totals());
          if (!outcome.totals().equals(Totals.NONE)) {
            backoff.reset();
          }
        } else if (outcome.failure() instanceof TransientException failure) {
          setback = failure;
        } else if (outcome.failure() != null) {
          throw outcome.failure();
        }
      }
      if (setback != null) {
        backoff.pauseAfter(setback);
      }
    }
    return totals;
  }

  /** Committed, failed, or with neither: not tried in this round. */
  private record Outcome(@Nullable Totals totals, @Nullable SinkException failure)
      implements Serializable {}

  /** The task. It is a class because Spark analyses the byte code of a lambda for every job. */
  private static final class Round<E> extends AbstractFunction2<TaskContext, Iterator<E>, Outcome>
      implements Serializable {
    private static final long serialVersionUID = 1L;
    private static final Logger log = LoggerFactory.getLogger(OnExecutors.class);

    /** Once a task has failed, the others here do not each wait for the same dead server. */
    private static final Map<String, Failed> LAST_FAILED_BY_SINK = new ConcurrentHashMap<>();

    private record Failed(long round, SinkException failure) {}

    private final long id = ThreadLocalRandom.current().nextLong();
    private final PartitionWriter<? super E, ?> writer;
    private final BitSet done;

    Round(PartitionWriter<? super E, ?> writer, BitSet done) {
      this.writer = writer;
      this.done = (BitSet) done.clone();
    }

    @Override
    public Outcome apply(TaskContext task, Iterator<E> elements) {
      if (done.get(task.partitionId())) {
        return new Outcome(null, null);
      }
      Failed earlier = LAST_FAILED_BY_SINK.get(writer.sink().name());
      if (earlier != null && earlier.round() == id) {
        return new Outcome(null, earlier.failure());
      }
      try {
        return new Outcome(writer.write(task.partitionId(), ScalaIterator.asJava(elements)), null);
      } catch (SinkException e) {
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
