package dev.sinkpool.pool;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.database.SessionConnection;
import dev.sinkpool.api.database.SessionConnection.Locks;
import dev.sinkpool.pool.connections.Caller;
import dev.sinkpool.pool.connections.Loan;
import dev.sinkpool.pool.connections.Waiting;
import dev.sinkpool.pool.meters.SinkMeters;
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
  private final Caller caller;
  private final Loan<?> loan;
  private final LeaseOptions options;
  private final int rate;
  private Locks locks;
  private boolean holdsLocks;
  private long bookedUntilNanos;
  private long recordsUnderLocks;

  Pace(SinkClient<?> client, Loan<?> loan, LeaseOptions options) {
    this.sink = client.sink;
    this.caller = client.caller();
    this.loan = loan;
    this.options = options;
    this.rate = sink.settings().rateRecords();
    Locks given = locksOf(loan.connection());
    boolean isDivisible = options.isRepeatable() && !sink.isExactlyOnce();
    this.locks = given == Locks.DIVISIBLE && !isDivisible ? Locks.WHOLE : given;
  }

  /** Follows another connection on the same link, whose records are all committed together. */
  void follow(Connection<?> writer, boolean hasTakenLocks) {
    holdsLocks = hasTakenLocks;
    locks = hasTakenLocks || locksOf(writer) != Locks.NONE ? Locks.WHOLE : Locks.NONE;
  }

  private Locks locksOf(Connection<?> connection) {
    if (rate == 0) {
      return Locks.NONE;
    }
    if (connection instanceof SessionConnection<?> session) {
      return session.locks();
    }
    return sink.factory().dependsOnOrder()
            && connection instanceof LedgerConnection<?> atomic
            && atomic.canRollBack()
        ? Locks.WHOLE
        : Locks.NONE;
  }

  int mostRecordsInAFlush() {
    return rate == 0 || locks == Locks.WHOLE
        ? Integer.MAX_VALUE
        : Math.max(1, rate / FLUSHES_A_SECOND);
  }

  /** Whether each flush must be committed, so that no lock is held during the next wait. */
  boolean commitsEachFlush() {
    return locks == Locks.DIVISIBLE;
  }

  void beforeFlush(int records) {
    if (rate == 0) {
      return;
    }
    long length = TimeUnit.SECONDS.toNanos(records) / rate;
    long startNanos = options.pacer().bookNanos(sink.pool.id(), length) + System.nanoTime();
    if (!holdsLocks) {
      try {
        waitUntil(startNanos);
      } catch (InterruptedException e) {
        throw Waiting.ended("it was waiting for rate.records", "the next flush", e);
      }
    }
    if (locks == Locks.WHOLE) {
      holdsLocks = true;
      bookedUntilNanos = startNanos + length;
      recordsUnderLocks += records;
    }
  }

  /** The records are safe by now, so a wait that is cut short fails nothing. */
  void afterCommit() {
    if (recordsUnderLocks > rate
        && SinkMemory.of(loan).hasWarnedOfBursts.compareAndSet(false, true)) {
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
        caller,
        nanos -> {
          paced.add(nanos);
          loan.touch();
        });
  }
}
