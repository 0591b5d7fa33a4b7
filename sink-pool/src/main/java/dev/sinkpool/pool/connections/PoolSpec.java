package dev.sinkpool.pool.connections;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.api.support.SerialForm;
import dev.sinkpool.pool.meters.SinkMeters;
import java.io.Serializable;
import java.time.Duration;

/**
 * All that a JVM needs to find or start the pool of a sink. Its digests are worked out once, so
 * that every deserialized copy has the same.
 *
 * @param id equal for copies of one sink
 * @param login equal for sinks that can use each other's sessions
 * @param server equal for sinks whose sessions count against one limit
 * @param <T> the type of the records
 */
public record PoolSpec<T>(
    String sink,
    ConnectionFactory<T> factory,
    Limits limits,
    String id,
    String login,
    String server)
    implements Serializable {
  /** The settings under {@code pool}. */
  public record Limits(
      int maxSize,
      Duration idleTimeout,
      Duration maxLifetime,
      Duration borrowTimeout,
      Duration leakThreshold)
      implements Serializable {}

  /** Sinks that differ in name, factory or any of their {@code settings} get pools of their own. */
  public static <T> PoolSpec<T> of(
      String sink, ConnectionFactory<T> factory, Limits limits, Serializable settings) {
    String owner = "sink " + sink;
    String id = SerialForm.digest(owner, sink, factory, settings);
    return factory instanceof SessionFactory<T> sessions && sessions.address().isPresent()
        ? new PoolSpec<>(
            sink,
            factory,
            limits,
            id,
            SerialForm.digest(owner, sessions.login()),
            SerialForm.digest(owner, sessions.address().get()))
        : new PoolSpec<>(sink, factory, limits, id, id, id);
  }

  SinkMeters meters() {
    return SinkMeters.of(sink);
  }
}
