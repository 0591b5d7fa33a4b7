package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.support.Text;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The right to one connection, which is what commons-pool2 hands out.
 *
 * <p>commons-pool2 creates objects at awkward times: it replaces an invalidated one on the thread
 * that gave it up, while the server may be down. A slot costs nothing to create, so all connecting
 * stays with a borrower, who can be told when it fails.
 */
final class Slot<T> {
  private static final Logger log = LoggerFactory.getLogger(Slot.class);

  private final PooledSink<T> sink;
  private final SinkMeters meters;
  private @Nullable Connection<T> connection;
  private long expiresNanos;

  Slot(PooledSink<T> sink, SinkMeters meters) {
    this.sink = sink;
    this.meters = meters;
  }

  /** The slot's connection if it is still good, or else a new one. */
  Connection<T> connect() {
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
    return connection;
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
