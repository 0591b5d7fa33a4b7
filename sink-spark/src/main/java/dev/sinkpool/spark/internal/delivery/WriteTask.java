package dev.sinkpool.spark.internal.delivery;

import java.io.Serializable;
import java.util.Iterator;

/**
 * One kind of write: what an attempt at a partition does with its elements. It travels to the
 * executors.
 *
 * @param <E> the type of the elements
 * @param <T> the type of the sink's records
 */
public interface WriteTask<E, T> extends Serializable {
  /** What the partitions are to each other, which decides how they are tried again. */
  enum Shape {
    /** Each commits by itself, and its records have no identity. */
    INDEPENDENT,
    /** Each commits by itself, and is a range of positions in the source. */
    POSITIONS,
    /** Each commits by itself, and is a fixed share of a batch. */
    BUCKETS,
    /** All go through one lease, in one transaction. */
    WHOLE,
    /** Each is a part of a stage, which the driver commits. */
    STAGED
  }

  Shape shape();

  Result write(Attempt<T> attempt, Iterator<? extends E> elements);
}
