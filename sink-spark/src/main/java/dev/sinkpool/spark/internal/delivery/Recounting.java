package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.JsonText;
import java.util.Iterator;

/**
 * Notes what an attempt at a partition reads, and fails if that lacks what an earlier attempt has
 * read, as it does if the source is a queue.
 */
final class Recounting<E> implements Iterator<E> {
  private final Iterator<E> elements;
  private final Object sink;
  private final Read earlier;
  private final boolean comparesRows;
  private long count;
  private long first = Read.NO_HASH;
  private boolean hasMetFirstOfEarlier;
  private boolean hasOneWaiting;

  /** How many elements an attempt has read, and a hash of the first. */
  record Read(long count, long first) {
    static final long NO_HASH = Long.MAX_VALUE;
    static final Read NOTHING = new Read(0, NO_HASH);

    Read and(Read later) {
      return new Read(Math.max(count, later.count), first == NO_HASH ? later.first : first);
    }
  }

  /** What must hold of a partition that is computed again. */
  enum Sameness {
    NONE,
    /** It has no fewer elements. */
    NUMBER,
    /** It also has the row that came first. */
    ROWS
  }

  Recounting(Iterator<E> elements, Object sink, Read earlier, Sameness sameness) {
    this.elements = elements;
    this.sink = sink;
    this.earlier = sameness == Sameness.NONE ? Read.NOTHING : earlier;
    this.comparesRows = sameness == Sameness.ROWS;
    this.hasMetFirstOfEarlier = earlier.first() == Read.NO_HASH;
  }

  @Override
  public boolean hasNext() {
    hasOneWaiting = elements.hasNext();
    if (!hasOneWaiting && (count < earlier.count() || !hasMetFirstOfEarlier)) {
      throw new FatalException(
          sink
              + ": a partition was computed again after a failure, and "
              + (count < earlier.count()
                  ? "has " + count + " records where it had at least " + earlier.count()
                  : "lacks the record that came first")
              + ". Its source has changed or can be read only once; copy the records to a place that can be read again, and write them from there."
              + " If a function of yours gives other values each time, mark it asNondeterministic(); for a source that does, call persist() and count() first");
    }
    return hasOneWaiting;
  }

  @Override
  public E next() {
    hasOneWaiting = false;
    count++;
    E element = elements.next();
    // The order may differ, as that of a database's rows does.
    if ((count == 1 || !hasMetFirstOfEarlier)
        && comparesRows
        && (element instanceof HasFields carrier ? carrier.fields() : element)
            instanceof Fields row) {
      long hash = JsonText.shown(row).hashCode();
      first = count == 1 ? hash : first;
      hasMetFirstOfEarlier |= hash == earlier.first();
    }
    return element;
  }

  /** What a failed attempt has taken from the source, even if it has only asked for it. */
  Read taken() {
    if (comparesRows && hasOneWaiting && count == 0) {
      next();
    }
    return new Read(count, first);
  }
}
