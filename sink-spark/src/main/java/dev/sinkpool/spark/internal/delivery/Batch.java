package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.pool.FlushSize;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Pacer;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.watch.Watch;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;

/**
 * One batch on its way to a sink, as the driver has it. Every way in ends here.
 *
 * @param <T> the type of the records
 */
public final class Batch<T> {
  private final SparkSink<T> destination;
  private final Watch watch;
  private final Map<Integer, Counts> committed;

  public Batch(SparkSink<T> destination) {
    this(destination, Watch.NONE);
  }

  public Batch(SparkSink<T> destination, Watch watch) {
    this(destination, watch, new TreeMap<>());
  }

  private Batch(SparkSink<T> destination, Watch watch, Map<Integer, Counts> committed) {
    this.destination = destination;
    this.watch = watch;
    this.committed = committed;
  }

  public Watch watch() {
    return watch;
  }

  public SparkSink<T> destination() {
    return destination;
  }

  /** The rest of this batch; see {@link SparkSink#after}. */
  public Batch<T> after(Counts earlier) {
    return new Batch<>(destination.after(earlier), watch, committed);
  }

  /**
   * Returns once every record is committed or a dead letter.
   *
   * @param isRandom whether the elements have randomness that Spark does not mark; see {@link
   *     Lineage}
   * @param wasBegun whether this is a batch of a stream that may have failed before
   */
  public <E> Counts write(
      JavaRDD<? extends E> elements, WriteTask<E, T> task, boolean isRandom, boolean wasBegun) {
    String sink = destination.sink().name();
    boolean hasFailed = wasBegun && !destination.sink().isExactlyOnce();
    Counts counts =
        Result.sum(Health.watching(sink, () -> run(elements, task, isRandom, hasFailed)));
    Health.delivered(sink);
    return counts;
  }

  /** The same for one step of a write. It gives the result of each partition, in their order. */
  public <E> List<Result> run(
      JavaRDD<? extends E> elements, WriteTask<E, T> task, boolean isRandom, boolean hasFailed) {
    watch.chose(
        switch (task.shape()) {
          case STAGED -> "stage";
          case WHOLE -> "one-writer";
          case INDEPENDENT, POSITIONS, BUCKETS -> "append";
        });
    watch.beginPass(task.shape() == WriteTask.Shape.STAGED ? Phase.STAGING : Phase.WRITING);
    List<Result> results =
        destination.isFromDriver()
            ? new OnDriver<>(this, elements, task, isRandom).write(hasFailed)
            : OnExecutors.write(this, elements, task, isRandom, hasFailed);
    Map<String, Long> highest = new HashMap<>();
    results.forEach(
        result ->
            result
                .ownNumbers()
                .forEach((column, number) -> highest.merge(column, number, Math::max)));
    if (!highest.isEmpty()) {
      destination.tables().change(table -> table.moveCounters(highest));
    }
    return results;
  }

  /** What each partition has committed, by its number. It holds after a failure too. */
  public Map<Integer, Counts> committed() {
    return committed;
  }

  /** For the leases of an RDD, whose partitions may or may not be the same a second time. */
  LeaseOptions leaseOptions(WriteTask<?, T> task, RDD<?> rdd, Lineage lineage, Pacer pacer) {
    boolean mayDiffer =
        lineage.shiftsWithEveryJob()
            || (task.shape() != WriteTask.Shape.STAGED
                && Lineage.readsTarget(rdd, destination.sink().factory()));
    return new LeaseOptions(destination.limits(), !mayDiffer, pacer, new FlushSize());
  }
}
