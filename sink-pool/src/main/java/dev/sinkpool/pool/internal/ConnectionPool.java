package dev.sinkpool.pool.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.binding.FlushLimit;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.commons.pool2.impl.GenericObjectPoolConfig;
import org.jspecify.annotations.Nullable;

/** The slots of one sink in this JVM, which bound its connections and close those left idle. */
final class ConnectionPool<T> {
  private final PooledSink<T> sink;
  private final SinkSettings settings;
  private final SinkMeters meters;
  private final GenericObjectPool<Slot<T>> slots;
  private final SharedClients.Share<ServerLinks> server;
  private final Set<Slot<T>> onLoan = ConcurrentHashMap.newKeySet();
  private final AtomicInteger users = new AtomicInteger();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long lastUsedNanos = System.nanoTime();
  private volatile @Nullable RuntimeException lastConnectFailure;

  /** The sink's {@code flush.records}, until its records prove to reuse an object. */
  volatile int flushRecords;

  /** What this sink's timeouts have taught, for the leases that follow. */
  volatile @Nullable FlushLimit flushLimit;

  /** Set once the log has told that transactions are paced only as a whole. */
  final AtomicBoolean hasWarnedOfBursts = new AtomicBoolean();

  ConnectionPool(PooledSink<T> sink) {
    this.sink = sink;
    this.flushRecords = sink.settings().flushRecords();
    this.settings = sink.settings();
    this.meters = SinkMeters.of(sink.name());
    this.server = ServerLinks.of(sink.keys().server());

    var config = new GenericObjectPoolConfig<Slot<T>>();
    config.setMaxTotal(settings.maxSize());
    config.setMaxIdle(settings.maxSize());
    config.setFairness(true);
    config.setJmxEnabled(false);
    config.setNumTestsPerEvictionRun(-1);
    config.setEvictionPolicy(
        (unused, slot, idleCount) -> {
          server
              .client()
              .removeIdle(slot.getObject(), link -> link.isOlderThan(settings.maxLifetime()))
              .ifPresent(link -> link.close(CloseReason.LIFETIME));
          return slot.getIdleDuration().compareTo(settings.idleTimeout()) >= 0;
        });
    this.slots = new GenericObjectPool<>(new Slots(), config);
    meters.maxSize.add(settings.maxSize());
  }

  /** Announces a {@link #borrow}, which must follow. */
  void enter() {
    users.incrementAndGet();
  }

  Slot<T> borrow(PooledSink<T> copy) {
    Wait wait = new Wait();
    Slot<T> slot = null;
    boolean lent = false;
    try {
      Slot<T> free = wait.of(() -> awaitSlot(wait.dueNanos));
      slot = free;
      for (int turn = 0; !lent; turn++) {
        boolean wasRefused = turn > 0;
        wait.of(
            () -> {
              free.awaitTurn(wasRefused, wait.dueNanos);
              return true;
            });
        lent = connect(slot, copy);
      }
      onLoan.add(slot);
      meters.active.increment();
      return slot;
    } finally {
      meters.borrowWait.record(wait.nanos);
      if (!lent) {
        leave(slot, CloseReason.BROKEN);
      }
    }
  }

  /** The waits of one borrower, which share a deadline and are metered together. */
  private final class Wait {
    final long dueNanos = System.nanoTime() + settings.borrowTimeout().toNanos();
    long nanos;

    <V> V of(Callable<V> waiting) {
      long start = System.nanoTime();
      meters.waiters.increment();
      try {
        return waiting.call();
      } catch (Exception e) {
        if (e instanceof TransientException setback) {
          meters.borrowTimeouts.add(System.nanoTime() - dueNanos >= 0 ? 1 : 0);
          throw setback;
        }
        if (closed.get()) {
          throw new TransientException("its pool was closed during the wait for a connection", e);
        }
        if (e instanceof InterruptedException) {
          Thread.currentThread().interrupt();
        }
        throw new FatalException("the wait for a connection ended: " + Text.reason(e), e);
      } finally {
        meters.waiters.decrement();
        nanos += System.nanoTime() - start;
      }
    }
  }

  private Slot<T> awaitSlot(long dueNanos) throws Exception {
    while (true) {
      long left = Math.max(0, dueNanos - System.nanoTime());
      try {
        return slots.borrowObject(Duration.ofNanos(Math.min(left, Waiting.SLICE.toNanos() * 5)));
      } catch (NoSuchElementException e) {
        if (System.nanoTime() - dueNanos >= 0) {
          throw timeout();
        }
        Host.CURRENT.requireNotCancelled();
      }
    }
  }

  private TransientException timeout() {
    RuntimeException cause = lastConnectFailure;
    return new TransientException(
        String.format(
            Locale.ROOT,
            "no connection came free within %s (%d active, %d idle, %d more waiting, max-size %d)%s",
            Text.duration(settings.borrowTimeout()),
            slots.getNumActive(),
            slots.getNumIdle(),
            slots.getNumWaiters(),
            settings.maxSize(),
            cause == null ? "" : "; the last attempt to connect failed: " + Text.reason(cause)),
        cause);
  }

  private boolean connect(Slot<T> slot, PooledSink<T> copy) {
    try {
      boolean lent = slot.lend(copy);
      lastConnectFailure = null;
      return lent;
    } catch (RuntimeException e) {
      lastConnectFailure = e;
      throw e;
    }
  }

  /** Takes a slot back; with a reason, its connection is closed first. */
  void giveBack(Slot<T> slot, @Nullable CloseReason reason) {
    onLoan.remove(slot);
    meters.active.decrement();
    leave(slot, reason == null && PoolRegistry.isExiting() ? CloseReason.SHUTDOWN : reason);
  }

  private void leave(@Nullable Slot<T> slot, @Nullable CloseReason reason) {
    if (slot != null) {
      slot.release(reason);
      slots.returnObject(slot);
    }
    lastUsedNanos = System.nanoTime();
    users.decrementAndGet();
  }

  /** Often enough that the shortest time limit is overshot by a quarter at most. */
  Duration upkeepPeriod() {
    Duration shortest =
        Collections.min(
            List.of(
                settings.idleTimeout(),
                settings.maxLifetime(),
                settings.leakThreshold(),
                Duration.ofSeconds(4)));
    return Duration.ofMillis(Math.max(10, shortest.toMillis() / 4));
  }

  void upkeep() throws Exception {
    onLoan.forEach(Slot::reportIfLeaked);
    if (!closed.get()) {
      slots.evict();
    }
  }

  boolean isUnused() {
    return users.get() == 0
        && slots.getNumIdle() == 0
        && System.nanoTime() - lastUsedNanos >= settings.idleTimeout().toNanos();
  }

  void closeIdle() {
    slots.clear();
  }

  void close() {
    if (closed.compareAndSet(false, true)) {
      slots.close();
      server.close();
      meters.maxSize.add(-settings.maxSize());
    }
  }

  private final class Slots extends BasePooledObjectFactory<Slot<T>> {
    @Override
    public Slot<T> create() {
      return new Slot<>(ConnectionPool.this, sink, meters, server.client());
    }

    @Override
    public PooledObject<Slot<T>> wrap(Slot<T> slot) {
      return new DefaultPooledObject<>(slot);
    }

    @Override
    public void destroyObject(PooledObject<Slot<T>> pooled) {
      CloseReason reason =
          closed.get() || PoolRegistry.isExiting() ? CloseReason.SHUTDOWN : CloseReason.IDLE;
      server
          .client()
          .removeIdle(pooled.getObject(), link -> true)
          .ifPresent(link -> link.close(reason));
    }
  }
}
