package dev.sinkpool.pool;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import java.io.Serializable;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * A named target with its settings: an immutable, thread-safe value that can travel to executors.
 *
 * <p>It holds no connection. Each JVM keeps one pool for all copies of a sink, fills it on demand,
 * and closes connections that sit idle. Sinks that differ in name or in any setting never share a
 * pool, though JDBC sinks with the same login pass idle connections to each other.
 *
 * <p>Do not implement this interface; it may gain methods.
 *
 * @param <T> the type of the records
 */
public interface Sink<T> extends Serializable {

  /** A sink with the default settings. */
  static <T> Sink<T> of(String name, ConnectionFactory<T> factory) {
    return of(name, factory, SinkSettings.builder().build());
  }

  /**
   * A sink. Nothing is opened.
   *
   * @param name up to 100 characters; it labels metrics, messages and ledger entries
   * @throws IllegalArgumentException if the factory does not serialize, or cannot give the
   *     guarantee
   */
  static <T> Sink<T> of(String name, ConnectionFactory<T> factory, SinkSettings settings) {
    return PooledSink.of(name, factory, settings);
  }

  /** This sink, but with bad records sent to another sink instead of stopping delivery. */
  Sink<T> withDeadLetters(Sink<DeadLetter> deadLetters);

  String name();

  SinkSettings settings();

  ConnectionFactory<T> factory();

  /** Where its bad records go, if anywhere. */
  Optional<Sink<DeadLetter>> deadLetters();

  /** Whether it commits the positions of its records with them. */
  boolean isExactlyOnce();

  /**
   * Leases a connection, opening one if none is idle. It does not retry.
   *
   * @throws TransientException if the target cannot be reached, or no connection came free in time
   * @throws FatalException if the target refuses for good, or the sink is exactly-once, which a
   *     bare lease cannot honour
   */
  Lease<T> borrow();

  /**
   * Sends and commits the records. After a transient failure it backs off and iterates them again,
   * so each of their iterators must start from the first record. For records that come only once,
   * use {@link #borrow}.
   */
  void write(Iterable<? extends T> records);

  /** Connects once, outside the pool, and validates the target. It writes nothing. */
  void check();

  /**
   * Fails on what is wrong for good; a target that is only away gets a warning. The sink's meters
   * then appear, at zero, so that their first increase can be seen.
   */
  void validate();

  /**
   * What an exactly-once sink has committed of a stream, in order within each shard; nothing for
   * any other sink.
   */
  List<Span> committed(String stream);

  /** Removes shards that will never be read again from an exactly-once sink's ledger. */
  void forget(String stream, Collection<String> shards);
}
