package dev.sinkpool.pool.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.commons.pool2.impl.GenericObjectPoolConfig;
import org.jspecify.annotations.Nullable;

/** The connections of one sink in this JVM. */
final class ConnectionPool<T> {
  private final PooledSink<T> sink;
  private final SinkSettings settings;
  private final SinkMeters meters;
  private final GenericObjectPool<Slot<T>> slots;
  private final Set<Slot<T>> onLoan = ConcurrentHashMap.newKeySet();
  private final AtomicInteger users = new AtomicInteger();
  private final AtomicBoolean closed = new AtomicBoolean();
  private volatile long lastUsedNanos = System.nanoTime();
  private volatile @Nullable RuntimeException lastConnectFailure;

  /** The sink's {@code flush.records}, until its records prove to reuse an object. */
  volatile int flushRecords;

  ConnectionPool(PooledSink<T> sink) {
    this.sink = sink;
    this.flushRecords = sink.settings().flushRecords();
    this.settings = sink.settings();
    this.meters = SinkMeters.of(sink.name());

    var config = new GenericObjectPoolConfig<Slot<T>>();
    config.setMaxTotal(settings.maxSize());
    config.setMaxIdle(settings.maxSize());
    config.setFairness(true);
    config.setJmxEnabled(false);
    config.setNumTestsPerEvictionRun(-1);
    config.setEvictionPolicy(
        (unused, slot, idleCount) ->
            slot.getObject().isPastLifetime()
                || slot.getIdleDuration().compareTo(settings.idleTimeout()) >= 0);
    this.slots = new GenericObjectPool<>(new Slots(), config);
    meters.maxSize.add(settings.maxSize());
  }

  /** Announces a {@link #borrow}, which must follow. */
  void enter() {
    users.incrementAndGet();
  }

  Slot<T> borrow() {
    Slot<T> slot = null;
    boolean lent = false;
    try {
      slot = awaitSlot();
      connect(slot);
      onLoan.add(slot);
      meters.active.increment();
      lent = true;
      return slot;
    } finally {
      if (!lent) {
        leave(slot);
      }
    }
  }

  private Slot<T> awaitSlot() {
    long start = System.nanoTime();
    meters.waiters.increment();
    try {
      return slots.borrowObject(settings.borrowTimeout());
    } catch (NoSuchElementException e) {
      meters.borrowTimeouts.increment();
      throw timeout();
    } catch (Exception e) {
      if (closed.get()) {
        throw new TransientException("its pool was closed during the wait for a connection", e);
      }
      if (e instanceof InterruptedException) {
        Thread.currentThread().interrupt();
      }
      throw new FatalException("the wait for a connection ended: " + Text.reason(e), e);
    } finally {
      meters.waiters.decrement();
      meters.borrowWait.recordSince(start);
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

  private void connect(Slot<T> slot) {
    try {
      slot.lend();
      lastConnectFailure = null;
    } catch (RuntimeException e) {
      lastConnectFailure = e;
      throw e;
    }
  }

  /** Takes a slot back; with a reason, its connection is closed first. */
  void giveBack(Slot<T> slot, @Nullable CloseReason reason) {
    onLoan.remove(slot);
    meters.active.decrement();
    try {
      if (reason != null) {
        slot.disconnect(reason);
      } else if (PoolRegistry.isExiting()) {
        slot.disconnect(CloseReason.SHUTDOWN);
      }
    } finally {
      leave(slot);
    }
  }

  private void leave(@Nullable Slot<T> slot) {
    if (slot != null) {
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
      meters.maxSize.add(-settings.maxSize());
    }
  }

  private final class Slots extends BasePooledObjectFactory<Slot<T>> {
    @Override
    public Slot<T> create() {
      return new Slot<>(ConnectionPool.this, sink, meters);
    }

    @Override
    public PooledObject<Slot<T>> wrap(Slot<T> slot) {
      return new DefaultPooledObject<>(slot);
    }

    @Override
    public void destroyObject(PooledObject<Slot<T>> pooled) {
      Slot<T> slot = pooled.getObject();
      if (closed.get() || PoolRegistry.isExiting()) {
        slot.disconnect(CloseReason.SHUTDOWN);
      } else {
        slot.disconnect(slot.isPastLifetime() ? CloseReason.LIFETIME : CloseReason.IDLE);
      }
    }
  }
}
