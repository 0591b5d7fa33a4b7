package dev.sinkpool.pool.connections;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.meters.CloseReason;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * What commons-pool2 holds: one session on a server, with the connection that each of its sinks has
 * made of it. Unless its factory is a {@link SessionFactory}, that is just one.
 */
final class PooledSession {
  private static final Logger log = LoggerFactory.getLogger(PooledSession.class);

  /** A sink whose connection has been forgotten must read its table's description again. */
  private static final int MOST_CONNECTIONS = 32;

  /** What it is kept under. Null until it is in the pool, and while it moves to another key. */
  volatile @Nullable SessionKey key;

  /** The thread that has borrowed it last. */
  volatile Thread borrower = Thread.currentThread();

  /** Why commons-pool2 is about to destroy it, if that is known. */
  volatile @Nullable CloseReason closeReason;

  /** By the ids of their sinks, with the last one used at the end. */
  private final Map<String, Connection<?>> connections = new LinkedHashMap<>();

  private final long openedNanos = System.nanoTime();

  /** Keeps the connections of a pool from all being replaced at once. */
  private final double shareOfLifetime = ThreadLocalRandom.current().nextDouble(0.8, 1);

  private final AtomicBoolean closed = new AtomicBoolean();
  private boolean isNew = true;
  private volatile PoolSpec<?> user;
  private volatile Connection<?> current;

  /** Connects. */
  PooledSession(PoolSpec<?> sink, String application) {
    user = sink;
    current =
        user.factory() instanceof SessionFactory<?> sessions
            ? sessions.openFor(application, user.sink())
            : requireNonNull(user.factory().open(), "the factory opened no connection");
    connections.put(user.id(), current);
    user.meters().opened.increment();
    user.meters().open.increment();
  }

  /** The connection of a sink, in whose gauges the session counts from now on. */
  @SuppressWarnings("unchecked") // Equal ids mean equal factories.
  <T> Connection<T> connectionOf(PoolSpec<T> sink) {
    Connection<?> known = connections.remove(sink.id());
    current = known != null ? known : ((SessionFactory<T>) sink.factory()).openBeside(current);
    connections.put(sink.id(), current);
    if (connections.size() > MOST_CONNECTIONS) {
      connections.remove(connections.keySet().iterator().next());
    }
    user.meters().open.decrement();
    user = sink;
    user.meters().open.increment();
    return (Connection<T>) current;
  }

  /** The test before it is lent. One that has just been opened needs none. */
  boolean isFitFor(PoolSpec<?> sink) {
    if (isNew) {
      isNew = false;
      return true;
    }
    closeReason = isTooOldFor(sink) ? CloseReason.LIFETIME : isAlive() ? null : CloseReason.BROKEN;
    return closeReason == null;
  }

  /** The test while it is idle, by the limits of the sink that has used it last. */
  boolean hasExpired(Duration idle) {
    closeReason =
        isTooOldFor(user)
            ? CloseReason.LIFETIME
            : idle.compareTo(user.limits().idleTimeout()) >= 0 ? CloseReason.IDLE : null;
    return closeReason != null;
  }

  private boolean isTooOldFor(PoolSpec<?> sink) {
    return System.nanoTime() - openedNanos
        >= sink.limits().maxLifetime().toNanos() * shareOfLifetime;
  }

  private boolean isAlive() {
    try {
      return current.isAlive();
    } catch (RuntimeException e) {
      log.debug("sink {}: validating a connection failed", user.sink(), e);
      return false;
    }
  }

  void cancel() {
    current.cancel();
  }

  void close(CloseReason reason) {
    if (closed.compareAndSet(false, true)) {
      try {
        current.close();
      } catch (RuntimeException e) {
        log.warn("sink {}: closing a connection failed: {}", user.sink(), Text.reason(e));
      } finally {
        user.meters().closed(reason);
      }
    }
  }
}
