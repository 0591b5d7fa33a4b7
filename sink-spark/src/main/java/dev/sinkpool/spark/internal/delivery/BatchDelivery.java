package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.metrics.Health;
import java.io.Serializable;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;

/** Writes one batch to a sink, from the executors or from the driver. Every way in ends here. */
public record BatchDelivery<T>(BoundSink<T> sink, boolean isFromDriver) implements Serializable {
  /** Refuses an exactly-once sink, for records that cannot be told from a replay. */
  public void requireAtLeastOnce() {
    if (sink.isExactlyOnce()) {
      throw new FatalException(
          sink
              + " is exactly-once, but these records have no identity; use Delivery.writeBatch or writeSpans");
    }
  }

  /** This delivery for a whole job, which fails if all of its records are bad. */
  public BatchDelivery<T> ofJob() {
    return to(sink.withRejectLimits(sink.rejectLimits().ofJob()));
  }

  /** This delivery, with a variant of its sink. */
  public BatchDelivery<T> to(BoundSink<T> variant) {
    return new BatchDelivery<>(variant, isFromDriver);
  }

  /**
   * Returns once every record is committed or a dead letter.
   *
   * @param isRandom whether the elements have randomness that Spark does not mark; see {@link
   *     Lineage}
   * @param wasBegun whether this is a batch of a stream that may have failed before
   */
  public <E> Totals write(
      JavaRDD<? extends E> elements,
      PartitionWriter<E, T> writer,
      boolean isRandom,
      boolean wasBegun) {
    boolean hasFailed = !sink.isExactlyOnce() && wasBegun;
    Totals totals = watched(() -> send(elements, writer, isRandom, hasFailed));
    Health.delivered(sink.name());
    return totals;
  }

  <E> Totals send(
      JavaRDD<? extends E> elements,
      PartitionWriter<E, T> writer,
      boolean isRandom,
      boolean hasFailed) {
    return isFromDriver
        ? OnDriver.write(elements, writer, isRandom, hasFailed)
        : OnExecutors.write(elements, writer, isRandom, hasFailed);
  }

  /** Does some of a batch's work, and marks the sink as unhealthy if that fails. */
  <V> V watched(Supplier<V> work) {
    try {
      return work.get();
    } catch (RuntimeException e) {
      if (!Thread.currentThread().isInterrupted()) {
        Health.failed(sink.name());
      }
      throw e;
    }
  }
}
