package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.internal.GuestConnection;
import dev.sinkpool.api.internal.GuestFactory;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One session on a server, and the connections that sinks have made of it. One thread has it at a
 * time.
 */
final class Link {
  private static final Logger log = LoggerFactory.getLogger(Link.class);

  /** A sink whose connection has been forgotten must read its table's description again. */
  private static final int MOST_CONNECTIONS = 32;

  /** By the key of their sinks' pools, with the last one used at the end. */
  private final Map<String, Connection<?>> connections = new LinkedHashMap<>();

  private final long openedNanos = System.nanoTime();

  /** Keeps the connections of a pool from all being replaced at once. */
  private final double shareOfLifetime = ThreadLocalRandom.current().nextDouble(0.8, 1);

  private PooledSink<?> user;
  private Connection<?> current;
  private String kind;

  /** Connects. */
  Link(PooledSink<?> sink) {
    current =
        sink.factory() instanceof GuestFactory<?> guest
            ? guest.openFor(sink.name())
            : requireNonNull(sink.factory().open(), "the factory opened no connection");
    user = sink;
    kind = sink.keys().session();
    connections.put(sink.keys().pool(), current);
    sink.noteLogin();
    SinkMeters.of(sink.name()).opened();
  }

  /** The key that a sink must have to use it: that of its session, or that of its pool. */
  String kind() {
    return kind;
  }

  boolean suits(Keys sink) {
    return kind.equals(sink.session()) || kind.equals(sink.pool());
  }

  boolean knows(Keys sink) {
    return connections.containsKey(sink.pool());
  }

  /** Keeps it from other sinks, since its user can now change the session's settings. */
  void makePrivate() {
    kind = user.keys().pool();
  }

  /** The connection for a sink that it {@link #suits}. */
  @SuppressWarnings("unchecked") // Equal keys mean equal factories.
  <T> Connection<T> serve(PooledSink<T> sink, boolean outlivesBadRecords) {
    Connection<?> known = connections.remove(sink.keys().pool());
    current = known != null ? known : ((GuestFactory<T>) sink.factory()).openBeside(current);
    connections.put(sink.keys().pool(), current);
    if (connections.size() > MOST_CONNECTIONS) {
      connections.remove(connections.keySet().iterator().next());
    }
    SinkMeters.of(user.name()).handOverTo(SinkMeters.of(sink.name()));
    user = sink;
    if (current instanceof GuestConnection<?> guest) {
      guest.serve(sink.name(), outlivesBadRecords);
    }
    return (Connection<T>) current;
  }

  boolean isOlderThan(Duration lifetime) {
    return System.nanoTime() - openedNanos >= lifetime.toNanos() * shareOfLifetime;
  }

  boolean isAlive() {
    try {
      return current.isAlive();
    } catch (RuntimeException e) {
      log.debug("{}: validating a connection failed", user, e);
      return false;
    }
  }

  void close(CloseReason reason) {
    try {
      current.close();
    } catch (RuntimeException e) {
      log.warn("{}: closing a connection failed: {}", user, Text.reason(e));
    } finally {
      SinkMeters.of(user.name()).closed(reason);
    }
  }
}
