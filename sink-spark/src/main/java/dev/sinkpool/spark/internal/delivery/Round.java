package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.FlushSize;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Recounting.Read;
import dev.sinkpool.spark.internal.delivery.Recounting.Sameness;
import dev.sinkpool.spark.internal.versions.ScalaIterator;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import org.apache.spark.TaskContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.collection.Iterator;
import scala.runtime.AbstractFunction2;

/**
 * The function that Spark's tasks run in one round of {@link OnExecutors}. It is a class because
 * Spark analyses the byte code of a lambda for every job.
 */
final class Round<E, T> extends AbstractFunction2<TaskContext, Iterator<E>, byte[]>
    implements Serializable {
  private static final long serialVersionUID = 1L;
  private static final Logger log = LoggerFactory.getLogger(Round.class);

  /** Once a task has failed, the others here do not each wait for the same dead server. */
  private static final Map<String, Long> LAST_FAILED_BY_SINK = new ConcurrentHashMap<>();

  private final long id = ThreadLocalRandom.current().nextLong();
  private final SparkSink<T> destination;
  private final WriteTask<? super E, T> write;
  private final Plan plan;

  /** Which partitions commit. */
  enum Commits {
    NONE,
    FAIR_SHARES,
    ALL
  }

  /** What the driver has decided for the round. */
  record Plan(
      LeaseOptions options,
      Map<Integer, FlushSize> failed,
      CommitLog.Access commitLog,
      Sent.Link progress,
      Commits commits,
      int partitions,
      Sameness sameness)
      implements Serializable {
    boolean mayCommit(Counts counts) {
      return commits == Commits.ALL
          || (commits == Commits.FAIR_SHARES && options.limits().isFairShare(counts, partitions));
    }
  }

  /** Written, failed, or with neither: not tried in this round. */
  record Outcome(@Nullable Result result, @Nullable SinkException failure, FlushSize flushSize)
      implements Serializable {}

  Round(SparkSink<T> destination, WriteTask<? super E, T> write, Plan plan) {
    this.destination = destination;
    this.write = write;
    this.plan = plan;
  }

  @Override
  public byte[] apply(TaskContext task, Iterator<E> elements) {
    var sent = new Sent(task.partitionId(), plan.progress());
    Outcome outcome = attempt(task, ScalaIterator.asJava(elements), sent);
    if (outcome.result() != null && outcome.result().isCommitted()) {
      task.taskMetrics().outputMetrics().setRecordsWritten(outcome.result().counts().written());
      task.taskMetrics().outputMetrics().setBytesWritten(sent.bytes());
      sent.report();
    } else {
      // To Spark this task succeeds, but another round does its work, and that is to count once.
      TaskLeases.abandon(task);
      SparkReflection.dropAccumulators(task);
    }
    return JavaSerialization.write(List.of(outcome).iterator());
  }

  private Outcome attempt(TaskContext task, java.util.Iterator<E> elements, Sent sent) {
    Sink<T> sink = destination.sink();
    int partition = task.partitionId();
    FlushSize size = plan.failed().getOrDefault(partition, new FlushSize());
    if (Objects.equals(LAST_FAILED_BY_SINK.get(sink.name()), id)) {
      return new Outcome(null, null, size);
    }
    CommitLog.Access commitLog = plan.commitLog();
    boolean isRetry =
        task.attemptNumber() + task.stageAttemptNumber() > 0
            || plan.failed().containsKey(partition);
    var counted =
        new Recounting<>(
            elements,
            sink,
            isRetry ? commitLog.read(partition, Read.NOTHING) : Read.NOTHING,
            plan.sameness());
    var caller = new TaskCaller(task);
    var attempt =
        new Attempt<>(
            destination.client(caller),
            plan.options().with(size),
            partition,
            isRetry ? commitLog.of(partition) : commitLog.fresh(partition),
            plan.partitions() == 1,
            plan::mayCommit,
            sent);
    try {
      Result result =
          write.shape() == WriteTask.Shape.STAGED
              ? commitLog.staging(() -> write.write(attempt, counted))
              : write.write(attempt, counted);
      if (result.state() == Result.State.SPOILT) {
        LAST_FAILED_BY_SINK.put(sink.name(), id);
      }
      return new Outcome(result, null, size);
    } catch (Exception thrown) {
      // What fails a killed twin says nothing of the other partitions.
      caller.requireNotCancelled();
      var unused = commitLog.read(partition, counted.taken());
      SinkException e =
          thrown instanceof SinkException known
              ? known
              : TaskLeases.lostConnection(thrown).orElse(null);
      if (e == null) {
        throw thrown;
      }
      log.debug("partition {} failed", partition, e);
      // The causes stay here: the driver may lack their classes, and they may not serialize.
      SinkException failure = e.reworded(Text.reason(e), null);
      failure.setStackTrace(e.getStackTrace());
      LAST_FAILED_BY_SINK.put(sink.name(), id);
      return new Outcome(null, failure, size);
    }
  }
}
