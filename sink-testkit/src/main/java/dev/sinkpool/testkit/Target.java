package dev.sinkpool.testkit;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.Schema;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

/**
 * An empty target for one test of {@link TransportContract}. Three methods are needed; each of the
 * others turns on more of the suite.
 *
 * @param <T> the type of the records
 */
public interface Target<T> {

  /** A factory for this target, with timeouts of a few seconds at most. */
  ConnectionFactory<T> factory();

  /** A good record; the same for the same number, and different for different ones. */
  T record(int number);

  /**
   * Everything that has arrived, in order. It is asked again until the answer is the expected one.
   * A {@link CommitterContract} also asks during a commit, so read all of it in one request.
   */
  List<T> readBack() throws Exception;

  /** The fields of its records, for a {@link CommitterContract} whose committer reads them. */
  default Schema schema() {
    return new Schema(List.of());
  }

  /** For a {@link CommitterContract}: how many places of stages the server holds now. */
  default Optional<Integer> stagePlaces() {
    return Optional.empty();
  }

  /** Whether uncommitted records never arrive. */
  default boolean isTransactional() {
    return false;
  }

  /** A record that must be refused. One that only the server refuses checks the most. */
  default Optional<T> badRecord() {
    return Optional.empty();
  }

  /**
   * For a {@link RequestConnection}: a good record that the server is too busy for the first time,
   * while it keeps those beside it.
   */
  default Optional<T> busyRecord() {
    return Optional.empty();
  }

  /**
   * The proxy through which the factory reaches its server. With it, sockets are counted and the
   * server is made to vanish.
   */
  default Optional<FaultProxy> proxy() {
    return Optional.empty();
  }

  /** A password that the factory holds, which must show nowhere. */
  default Optional<String> secret() {
    return Optional.empty();
  }

  /** The time within which a call must fail once the server is gone. */
  default Duration deadline() {
    return Duration.ofSeconds(10);
  }

  /** Frees the target. The suite closes the proxy. */
  default void close() throws Exception {}
}
