package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.TableConnection;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The right to one connection, which is what commons-pool2 hands out. Closing a slot gives it back.
 *
 * <p>commons-pool2 creates objects at awkward times: it replaces an invalidated one on the thread
 * that gave it up, while the server may be down. A slot costs nothing to create, so all connecting
 * stays with a borrower, who can be told when it fails.
 */
final class Slot<T> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Slot.class);

  private final ConnectionPool<T> pool;
  private final PooledSink<T> sink;
  private final SinkMeters meters;
  private @Nullable Connection<T> connection;
  private long expiresNanos;
  private @Nullable CloseReason onReturn;
  private volatile long lastActiveNanos;

  /** The stack of the borrower, until it gives the slot back or is reported. */
  private volatile @Nullable Throwable borrower;

  Slot(ConnectionPool<T> pool, PooledSink<T> sink, SinkMeters meters) {
    this.pool = pool;
    this.sink = sink;
    this.meters = meters;
  }

  /**
   * Lends the connection if it is still good, or else a new one. Unless the borrower calls {@link
   * #markClean}, it is closed on its return.
   */
  void lend() {
    if (isPastLifetime()) {
      disconnect(CloseReason.LIFETIME);
    } else if (connection != null && !isAlive(connection)) {
      disconnect(CloseReason.BROKEN);
    }
    if (connection == null) {
      connection = requireNonNull(sink.factory().open(), "the factory opened no connection");
      double jitter = ThreadLocalRandom.current().nextDouble(0.8, 1);
      expiresNanos = System.nanoTime() + (long) (sink.settings().maxLifetime().toNanos() * jitter);
      meters.opened();
    }
    onReturn = CloseReason.BROKEN;
    touch();
    borrower = new Throwable("borrowed by " + Thread.currentThread().getName());
  }

  Connection<T> connection() {
    return requireNonNull(connection);
  }

  Ledger ledger() {
    return ((LedgerConnection<T>) connection()).ledger();
  }

  TableConnection<T> table() {
    return (TableConnection<T>) connection();
  }

  ConnectionPool<T> pool() {
    return pool;
  }

  void markClean() {
    onReturn = null;
  }

  void markUncommitted() {
    onReturn = CloseReason.UNCOMMITTED;
  }

  /** Shows that the borrower is still at work. */
  void touch() {
    lastActiveNanos = System.nanoTime();
  }

  /** Logs the borrower, once, if it has left the slot alone too long. */
  void reportIfLeaked() {
    Throwable stack = borrower;
    Duration threshold = sink.settings().leakThreshold();
    if (stack != null && System.nanoTime() - lastActiveNanos >= threshold.toNanos()) {
      borrower = null;
      log.warn(
          "{}: a lease has been neither flushed nor closed for {}; it may have leaked",
          sink,
          Text.duration(threshold),
          stack);
      meters.leaks.increment();
    }
  }

  @Override
  public void close() {
    borrower = null;
    pool.giveBack(this, onReturn);
  }

  boolean isPastLifetime() {
    return connection != null && System.nanoTime() - expiresNanos >= 0;
  }

  void disconnect(CloseReason reason) {
    Connection<T> closing = connection;
    if (closing == null) {
      return;
    }
    connection = null;
    try {
      closing.close();
    } catch (RuntimeException e) {
      log.warn("{}: closing a connection failed: {}", sink, Text.reason(e));
    } finally {
      meters.closed(reason);
    }
  }

  private boolean isAlive(Connection<T> idle) {
    try {
      return idle.isAlive();
    } catch (RuntimeException e) {
      log.debug("{}: validating a connection failed", sink, e);
      return false;
    }
  }
}
