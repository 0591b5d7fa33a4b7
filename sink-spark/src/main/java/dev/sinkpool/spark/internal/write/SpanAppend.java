package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import dev.sinkpool.spark.internal.metrics.Health;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;

/**
 * Appends partitions that know where they came from. An exactly-once sink commits each span with
 * its records, and leaves out the positions that it holds already.
 *
 * @param spans one for each partition
 * @param toEvidence gives what a dead letter shows of an element that made no record
 */
public record SpanAppend<E, T>(
    List<Span> spans,
    Position<E> position,
    SerializableFunction<E, T> toRecord,
    SerializableFunction<E, ?> toEvidence)
    implements WriteTask<E, T> {
  /** Finds an element's place in its span. */
  public interface Position<E> extends Serializable {
    long of(E element);
  }

  /**
   * Writes the elements as a batch; {@code wasBegun} tells whether an earlier process may have
   * begun it.
   */
  public Counts run(Batch<T> batch, JavaRDD<E> elements, boolean wasBegun) {
    if (spans.size() != elements.getNumPartitions()) {
      throw new IllegalArgumentException(
          spans.size() + " spans were given for " + elements.getNumPartitions() + " partitions");
    }
    batch.destination().tables().prepare(null);
    return batch.write(
        elements, this, false, wasBegun || Health.hasFailed(batch.destination().sink().name()));
  }

  @Override
  public Shape shape() {
    return Shape.POSITIONS;
  }

  @Override
  public Result write(Attempt<T> attempt, Iterator<? extends E> elements) {
    Span span = spans.get(attempt.partition());
    boolean hasLedger = attempt.client().sink().isExactlyOnce();
    // A span without records is committed all the same, or the ledger would fill with gaps.
    if (!(hasLedger && span.until() > span.from()) && !attempt.wasBegun() && !elements.hasNext()) {
      return Result.NOTHING;
    }
    try (PooledLease<T> lease = attempt.lease(span.shard() + ", offset ")) {
      Optional<Result> earlier = attempt.noteCommits(lease, null);
      if (earlier.isPresent()) {
        return earlier.get();
      }
      boolean isReplay = hasLedger && lease.fence(span).isReplay();
      while (!isReplay && attempt.hasNext(elements)) {
        send(elements.next(), lease);
      }
      return attempt.end(lease, lease::commit);
    }
  }

  private void send(E element, PooledLease<T> lease) {
    T record;
    try {
      record = toRecord.apply(element);
    } catch (BadRecordException e) {
      lease.reject(toEvidence.apply(element), position.of(element), e);
      return;
    }
    lease.send(record, position.of(element));
  }
}
