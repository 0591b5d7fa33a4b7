package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.TableConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.GuestConnection;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.Terms;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The right to one connection, which is what commons-pool2 hands out. Closing a slot gives it back.
 *
 * <p>commons-pool2 creates objects at awkward times: it replaces an invalidated one on the thread
 * that gave it up, while the server may be down. A slot costs nothing to create, so all connecting
 * stays with a borrower, who can be told when it fails. Between two loans, its link is with {@link
 * ServerLinks}, where any slot can take it.
 */
final class Slot<T> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Slot.class);

  private final ConnectionPool<T> pool;
  private final PooledSink<T> sink;
  private final SinkMeters meters;
  private final ServerLinks links;
  private @Nullable Link link;
  private @Nullable Connection<T> connection;
  private boolean keepsLink;
  private @Nullable CloseReason onReturn;
  private volatile long lastActiveNanos;

  /** The stack of the borrower, until it gives the slot back or is reported. */
  private volatile @Nullable Throwable borrower;

  Slot(ConnectionPool<T> pool, PooledSink<T> sink, SinkMeters meters, ServerLinks links) {
    this.links = links;
    this.pool = pool;
    this.sink = sink;
    this.meters = meters;
  }

  /** Waits until this slot has an idle link, or may open one. {@link #lend} must follow. */
  void awaitTurn(boolean wasRefused, long dueNanos) throws InterruptedException {
    link = links.take(this, wasRefused, dueNanos);
  }

  /**
   * Lends a connection on its link if that is still good, or else on a new one. Unless the borrower
   * calls {@link #markClean}, it is closed on its return.
   *
   * @param copy the borrower's copy of the sink, which has terms and dead letters of its own
   * @return false if the server has no connection left, so that the slot must wait for another turn
   */
  boolean lend(PooledSink<T> copy) {
    Terms terms = copy.terms();
    if (link != null && !link.suits(keys())) {
      disconnect(CloseReason.IDLE);
    } else if (link != null && link.isOlderThan(sink.settings().maxLifetime())) {
      disconnect(CloseReason.LIFETIME);
    } else if (link != null && !link.isAlive()) {
      disconnect(CloseReason.BROKEN);
    }
    if (link == null) {
      try {
        link = new Link(sink);
      } catch (TransientException e) {
        if (!Hint.SERVER_FULL.isOn(e)) {
          throw e;
        }
        links.refused(this, e);
        return false;
      }
      links.opened();
    }
    connection = link.serve(sink, copy.hasDeadLetters());
    if (terms.stage() != null) {
      connection = staging().into(terms.stage());
    }
    keepsLink = terms.keepsConnections();
    onReturn = CloseReason.BROKEN;
    touch();
    borrower = new Throwable("borrowed by " + Thread.currentThread().getName());
    return true;
  }

  Keys keys() {
    return sink.keys();
  }

  /** The client underneath, whose session then serves no other sink. */
  <C> C unwrap(Class<C> type) {
    requireNonNull(link).makePrivate();
    return connection().unwrap(type);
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

  Staging<T> staging() {
    return ((LoadingConnection<T>) connection()).staging();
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

  /** Keeps a borrower whose statements take long from being reported. */
  void expectSilence() {
    borrower = null;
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
    pool.giveBack(this, onReturn == null && !keepsLink ? CloseReason.IDLE : onReturn);
  }

  /** Ends its turn; with a reason, its link is closed first. */
  void release(@Nullable CloseReason reason) {
    try {
      if (reason != null) {
        disconnect(reason);
      } else if (connection instanceof GuestConnection<T> guest && guest.hasRunUsersCode()) {
        requireNonNull(link).makePrivate();
      }
    } finally {
      links.giveBack(this, link);
      link = null;
      connection = null;
    }
  }

  private void disconnect(CloseReason reason) {
    Link closing = link;
    link = null;
    if (closing != null) {
      closing.close(reason);
    }
  }
}
