package dev.sinkpool.pool.connections;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.meters.CloseReason;
import dev.sinkpool.pool.meters.SinkMeters;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One sink's share of a {@link ServerPool}: it lends no more than {@code pool.max-size} connections
 * at once. Borrowers wait here and never in commons-pool2, which would otherwise connect on their
 * behalf, on a thread that cannot tell them why that has failed.
 */
final class SinkPool {
  private final PoolSpec.Limits limits;
  private final SinkMeters meters;
  private final Semaphore places;
  private final SharedClients.Share<ServerPool> server;
  private final AtomicInteger users = new AtomicInteger();
  private final AtomicBoolean closed = new AtomicBoolean();
  private final Map<Class<?>, Object> memos = new ConcurrentHashMap<>();
  private volatile long lastUsedNanos = System.nanoTime();
  private volatile @Nullable RuntimeException lastConnectFailure;

  SinkPool(PoolSpec<?> spec) {
    this.limits = spec.limits();
    this.meters = spec.meters();
    this.places = new Semaphore(limits.maxSize(), true);
    this.server = ServerPool.of(spec.server());

    meters.maxSize.add(limits.maxSize());
  }

  /** Announces a {@link #borrow}, which must follow. */
  void enter() {
    users.incrementAndGet();
  }

  <T> Loan<T> borrow(PoolSpec<T> spec, Caller caller) {
    BorrowWait wait = new BorrowWait(limits.borrowTimeout(), caller, meters);
    boolean hasPlace = false;
    try {
      wait.until(slice -> tryPlace(slice, wait));
      hasPlace = true;
      return new Loan<>(this, spec, caller, connect(spec, caller, wait));
    } catch (RuntimeException | Error e) {
      leave(hasPlace);
      throw e;
    } finally {
      wait.record();
    }
  }

  private boolean tryPlace(Duration slice, BorrowWait wait) throws InterruptedException {
    if (closed.get()) {
      throw new TransientException("its pool was closed during the wait for a connection");
    }
    boolean hasPlace = places.tryAcquire(slice.toNanos(), TimeUnit.NANOSECONDS);
    if (!hasPlace && wait.isOverdue()) {
      throw timeout();
    }
    return hasPlace;
  }

  private TransientException timeout() {
    RuntimeException cause = lastConnectFailure;
    return new TransientException(
        String.format(
            Locale.ROOT,
            "no connection came free within %s (%d active, %d idle, %d more waiting, max-size %d)%s",
            Text.duration(limits.borrowTimeout()),
            limits.maxSize() - places.availablePermits(),
            server().idle(),
            places.getQueueLength(),
            limits.maxSize(),
            cause == null ? "" : "; the last attempt to connect failed: " + Text.reason(cause)),
        cause);
  }

  private PooledSession connect(PoolSpec<?> spec, Caller caller, BorrowWait wait) {
    try {
      PooledSession session = server().borrow(spec, caller.application(), wait);
      lastConnectFailure = null;
      return session;
    } catch (RuntimeException e) {
      lastConnectFailure = e;
      throw e;
    }
  }

  /** See {@link ServerPool#giveBack}. */
  void giveBack(PooledSession session, @Nullable CloseReason reason, @Nullable PoolSpec<?> owner) {
    boolean isEnding = closed.get() || ConnectionPools.isExiting();
    try {
      server().giveBack(session, reason == null && isEnding ? CloseReason.SHUTDOWN : reason, owner);
    } finally {
      leave(true);
    }
  }

  private void leave(boolean hasPlace) {
    if (hasPlace) {
      places.release();
    }
    lastUsedNanos = System.nanoTime();
    users.decrementAndGet();
  }

  <V> V memo(Class<V> type, Supplier<V> first) {
    return type.cast(memos.computeIfAbsent(type, same -> first.get()));
  }

  ServerPool server() {
    return server.client();
  }

  /** Often enough that the shortest time limit is overshot by a quarter at most. */
  Duration upkeepPeriod() {
    Duration shortest =
        Collections.min(List.of(limits.idleTimeout(), limits.maxLifetime(), Duration.ofSeconds(4)));
    return Duration.ofMillis(Math.max(10, shortest.toMillis() / 4));
  }

  /** By then, its idle connections have been evicted. */
  boolean isUnused() {
    return users.get() == 0
        && System.nanoTime() - lastUsedNanos >= limits.idleTimeout().plus(upkeepPeriod()).toNanos();
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      server.close();
      meters.maxSize.add(-limits.maxSize());
    }
  }
}
