package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import java.util.Iterator;

/** Counts the elements of a partition, and fails if they are fewer than at an earlier attempt. */
final class Recounting<E> implements Iterator<E> {
  private final Iterator<E> elements;
  private final Object sink;
  private final long earlier;
  private long count;

  Recounting(Iterator<E> elements, Object sink, long earlier) {
    this.elements = elements;
    this.sink = sink;
    this.earlier = earlier;
  }

  @Override
  public boolean hasNext() {
    boolean hasMore = elements.hasNext();
    if (!hasMore && count < earlier) {
      throw new FatalException(
          sink
              + ": a partition was computed again after a failure, and has "
              + count
              + " records where it had at least "
              + earlier
              + ". Its source has changed or can be read only once; copy the records to a place that can be read again, and write them from there");
    }
    return hasMore;
  }

  @Override
  public E next() {
    count++;
    return elements.next();
  }

  long count() {
    return count;
  }
}
