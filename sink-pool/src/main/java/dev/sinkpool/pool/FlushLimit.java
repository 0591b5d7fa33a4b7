package dev.sinkpool.pool;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * A number of records for each flush, below one that has timed out. The cause may have been a lock
 * or an outage, so the number grows again while flushes are quick.
 *
 * @param tooLongNanos the time after which the flush failed
 * @param firmFor how many records of a lease go by before it may grow, so that an attempt gets past
 *     the place where the last one failed
 */
record FlushLimit(int records, long tooLongNanos, long firmFor) implements Serializable {
  /**
   * The limit after a timeout.
   *
   * @param earlier the one that this attempt was given
   */
  static FlushLimit below(int size, long nanos, long sent, @Nullable FlushLimit earlier) {
    long firmFor =
        earlier == null
            ? sent
            : size > earlier.records ? Long.MAX_VALUE : Math.max(sent, earlier.firmFor);
    return new FlushLimit(Math.max(1, size / 4), nanos, firmFor);
  }

  /** The limit after a flush that passed. */
  FlushLimit after(int size, long nanos, long sent) {
    return size >= records && sent > firmFor && nanos < tooLongNanos / 4
        ? new FlushLimit((int) Math.min(Integer.MAX_VALUE, 2L * records), tooLongNanos, firmFor)
        : this;
  }

  /** The limit for a lease with other records. */
  FlushLimit loosened() {
    return new FlushLimit(records, tooLongNanos, 0);
  }
}
