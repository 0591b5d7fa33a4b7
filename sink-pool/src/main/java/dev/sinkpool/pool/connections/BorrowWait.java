package dev.sinkpool.pool.connections;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.meters.SinkMeters;
import java.time.Duration;

/** The waits of one borrower, which share {@code pool.borrow-timeout} and are metered together. */
final class BorrowWait {
  private final long dueNanos;
  private final Caller caller;
  private final SinkMeters meters;
  private long nanos;

  /** One look at what is awaited, which takes no longer than a slice of time. */
  interface Look {
    boolean isDone(Duration slice) throws InterruptedException;
  }

  BorrowWait(Duration timeout, Caller caller, SinkMeters meters) {
    this.dueNanos = System.nanoTime() + timeout.toNanos();
    this.caller = caller;
    this.meters = meters;
  }

  /**
   * Looks again and again, unless the caller is cancelled. A look that {@link #isOverdue} throws.
   */
  void until(Look look) {
    long start = System.nanoTime();
    meters.waiters.increment();
    try {
      while (!look.isDone(slice())) {
        caller.requireNotCancelled();
      }
    } catch (TransientException e) {
      meters.borrowTimeouts.add(isOverdue() ? 1 : 0);
      throw e;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException("the wait for a connection ended: " + Text.reason(e), e);
    } finally {
      meters.waiters.decrement();
      nanos += System.nanoTime() - start;
    }
  }

  private Duration slice() {
    return Duration.ofNanos(
        Math.max(1, Math.min(dueNanos - System.nanoTime(), 5 * Waiting.SLICE.toNanos())));
  }

  boolean isOverdue() {
    return System.nanoTime() - dueNanos >= 0;
  }

  void record() {
    meters.borrowWait.accept(nanos);
  }
}
