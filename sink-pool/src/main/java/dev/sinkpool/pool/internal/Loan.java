package dev.sinkpool.pool.internal;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.TableConnection;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A connection that is out of its pool. Unless it is marked clean, it is closed on its return. */
final class Loan<T> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Loan.class);

  private final ConnectionPool<T> pool;
  private final Slot<T> slot;
  private final Connection<T> connection;
  private final Throwable borrower =
      new Throwable("borrowed by " + Thread.currentThread().getName());
  private volatile long lastActiveNanos = System.nanoTime();
  private boolean reported; // the housekeeper's alone
  private @Nullable CloseReason closeReason = CloseReason.BROKEN;
  private boolean returned;

  Loan(ConnectionPool<T> pool, Slot<T> slot, Connection<T> connection) {
    this.pool = pool;
    this.slot = slot;
    this.connection = connection;
  }

  Connection<T> connection() {
    return connection;
  }

  Ledger ledger() {
    return ((LedgerConnection<T>) connection).ledger();
  }

  TableConnection<T> table() {
    return (TableConnection<T>) connection;
  }

  int flushRecords() {
    return pool.flushRecords;
  }

  void flushEachRecordFromNowOn() {
    pool.flushRecords = 1;
  }

  void markClean() {
    closeReason = null;
  }

  void markUncommitted() {
    closeReason = CloseReason.UNCOMMITTED;
  }

  /** Shows that the borrower is still at work. */
  void touch() {
    lastActiveNanos = System.nanoTime();
  }

  /** Logs the loan, once, if it has been left alone too long. */
  boolean reportIfLeaked(String sink, Duration threshold) {
    if (reported || System.nanoTime() - lastActiveNanos < threshold.toNanos()) {
      return false;
    }
    reported = true;
    log.warn(
        "sink {}: a lease has been neither flushed nor closed for {}; it may have leaked",
        sink,
        Text.duration(threshold),
        borrower);
    return true;
  }

  @Override
  public void close() {
    if (!returned) {
      returned = true;
      pool.giveBack(this, slot, closeReason);
    }
  }
}
