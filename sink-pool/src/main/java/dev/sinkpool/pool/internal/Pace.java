package dev.sinkpool.pool.internal;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.internal.GuestConnection;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Holds one lease to its share of {@code rate.records}, and never makes it wait while it keeps rows
 * locked. A transaction that locks rows and cannot be divided therefore runs at full speed, and
 * waits after its commit.
 */
final class Pace {
  private static final Logger log = LoggerFactory.getLogger(Pace.class);

  /** A flush holds no more records than the rate allows in this part of a second. */
  private static final int FLUSHES_A_SECOND = 10;

  private final PooledSink<?> sink;
  private final Slot<?> slot;
  private final int rate;
  private GuestConnection.Locks locks;
  private boolean holdsLocks;
  private long bookedUntilNanos;
  private long recordsUnderLocks;

  /** {@code isDivisible} tells whether the lease could commit its records in parts. */
  Pace(PooledSink<?> sink, Slot<?> slot, boolean isDivisible) {
    this.sink = sink;
    this.slot = slot;
    this.rate = sink.settings().rateRecords();
    GuestConnection.Locks given =
        rate == 0 ? GuestConnection.Locks.NONE : locksOf(slot.connection());
    this.locks =
        given == GuestConnection.Locks.DIVISIBLE && !isDivisible
            ? GuestConnection.Locks.WHOLE
            : given;
  }

  private GuestConnection.Locks locksOf(Connection<?> connection) {
    if (connection instanceof GuestConnection<?> guest) {
      return guest.locks();
    }
    return sink.factory().dependsOnOrder()
            && connection instanceof LedgerConnection<?> atomic
            && atomic.canRollBack()
        ? GuestConnection.Locks.WHOLE
        : GuestConnection.Locks.NONE;
  }

  int mostRecordsInAFlush() {
    return rate == 0 || locks == GuestConnection.Locks.WHOLE
        ? Integer.MAX_VALUE
        : Math.max(1, rate / FLUSHES_A_SECOND);
  }

  /** Whether each flush must be committed, so that no lock is held during the next wait. */
  boolean commitsEachFlush() {
    return locks == GuestConnection.Locks.DIVISIBLE;
  }

  /** Notes that the transaction has taken a lock, whatever its records do. */
  void locked() {
    locks = GuestConnection.Locks.WHOLE;
    holdsLocks = true;
  }

  void beforeFlush(int records) {
    if (rate == 0) {
      return;
    }
    long length = TimeUnit.SECONDS.toNanos(records) / rate;
    long startNanos =
        sink.terms().pacer().bookNanos(sink.keys().pool(), length) + System.nanoTime();
    if (!holdsLocks) {
      try {
        waitUntil(startNanos);
      } catch (InterruptedException e) {
        throw Waiting.ended("it was waiting for rate.records", "the next flush", e);
      }
    }
    if (locks == GuestConnection.Locks.WHOLE) {
      holdsLocks = true;
      bookedUntilNanos = startNanos + length;
      recordsUnderLocks += records;
    }
  }

  /** The records are safe by now, so a wait that is cut short fails nothing. */
  void afterCommit() {
    if (recordsUnderLocks > rate && slot.pool().hasWarnedOfBursts.compareAndSet(false, true)) {
      log.warn(
          "{}: {} records went at full speed, since they lock rows and commit together; rate.records holds between such transactions, so make partitions or batches smaller to spread the load",
          sink,
          recordsUnderLocks);
    }
    try {
      if (recordsUnderLocks > 0) {
        waitUntil(bookedUntilNanos);
      }
    } catch (Waiting.Stopped e) {
      log.debug("{}: stopped while waiting for rate.records", sink);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    holdsLocks = false;
    recordsUnderLocks = 0;
  }

  private void waitUntil(long dueNanos) throws InterruptedException {
    LongAdder paced = SinkMeters.of(sink.name()).pacedNanos;
    Waiting.until(
        dueNanos,
        nanos -> {
          paced.add(nanos);
          slot.touch();
        });
  }
}
