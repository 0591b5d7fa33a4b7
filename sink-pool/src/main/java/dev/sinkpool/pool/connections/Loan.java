package dev.sinkpool.pool.connections;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.database.SessionConnection;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.meters.CloseReason;
import java.time.Duration;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A connection on loan. Unless the borrower gives it back as clean, it is closed, which rolls it
 * back. A clock reports the loan if it is left alone, and cancels the connection if its caller is
 * cancelled.
 *
 * @param <T> the type of the records
 */
public final class Loan<T> implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Loan.class);
  private static final ScheduledExecutorService CLOCK = Deadline.clock("sinkpool-loans");

  private final SinkPool pool;
  private final PoolSpec<T> spec;
  private final Caller caller;
  private final PooledSession session;
  private final Future<?> watch;
  private @Nullable Connection<T> connection;
  private @Nullable CloseReason onReturn = CloseReason.BROKEN;
  private boolean isUnwrapped;
  private boolean isCancelled;
  private boolean isOver;
  private volatile long lastActiveNanos = System.nanoTime();

  /** The stack of the borrower, until it has been reported. */
  private volatile @Nullable Throwable borrower =
      new Throwable("borrowed by " + Thread.currentThread().getName());

  Loan(SinkPool pool, PoolSpec<T> spec, Caller caller, PooledSession session) {
    this.pool = pool;
    this.spec = spec;
    this.caller = caller;
    this.session = session;
    spec.meters().active.increment();
    long period = Math.max(10, Math.min(500, spec.limits().leakThreshold().toMillis() / 4));
    this.watch = CLOCK.scheduleWithFixedDelay(this::check, period, period, TimeUnit.MILLISECONDS);
  }

  void begin(boolean outlivesBadRecords) {
    try {
      connection = session.connectionOf(spec);
      if (connection instanceof SessionConnection<T> shared) {
        shared.serve(caller.application(), spec.sink(), outlivesBadRecords);
      }
    } catch (RuntimeException | Error e) {
      close();
      throw e;
    }
  }

  public Connection<T> connection() {
    return requireNonNull(connection);
  }

  /** The client underneath, whose session then serves no other sink. */
  public <C> C unwrap(Class<C> type) {
    isUnwrapped = true;
    return connection().unwrap(type);
  }

  /** An object that all loans of this sink share, for as long as its pool lives. */
  public <V> V memo(Class<V> type, Supplier<V> first) {
    return pool.memo(type, first);
  }

  /** Shows that the borrower is still at work. */
  public void touch() {
    lastActiveNanos = System.nanoTime();
  }

  /** Keeps a borrower whose statements take long from being reported. */
  public void expectSilence() {
    borrower = null;
  }

  private synchronized void check() {
    if (isOver) {
      return;
    }
    Throwable stack = borrower;
    Duration threshold = spec.limits().leakThreshold();
    if (stack != null && System.nanoTime() - lastActiveNanos >= threshold.toNanos()) {
      borrower = null;
      log.warn(
          "sink {}: a lease has been neither flushed nor closed for {}; it may have leaked",
          spec.sink(),
          Text.duration(threshold),
          stack);
      spec.meters().leaks.increment();
    }
    try {
      caller.requireNotCancelled();
    } catch (RuntimeException cancelled) {
      isCancelled = true;
      session.cancel();
    }
  }

  /** Says why the connection is to be closed on its return; or, with null, that it is clean. */
  public void closeOnReturn(@Nullable CloseReason reason) {
    onReturn = reason;
  }

  /** Gives the connection back. A second call does nothing. */
  @Override
  public void close() {
    synchronized (this) {
      if (isOver) {
        return;
      }
      isOver = true;
    }
    watch.cancel(false);
    spec.meters().active.decrement();
    boolean isAltered =
        isUnwrapped
            || (connection instanceof SessionConnection<T> shared && shared.hasRunUsersCode());
    pool.giveBack(session, isCancelled ? CloseReason.BROKEN : onReturn, isAltered ? spec : null);
  }
}
