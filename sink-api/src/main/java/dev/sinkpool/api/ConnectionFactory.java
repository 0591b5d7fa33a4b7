package dev.sinkpool.api;

import java.io.Serializable;

/**
 * The settings of a target, and the way to connect to it.
 *
 * <p>A factory travels from the driver to executors, and into checkpoints. It is therefore
 * immutable, holds plain values and no live object, and opens nothing when it is built or
 * deserialized. Factories that serialize alike share a pool. Its {@code toString()} shows no
 * secret.
 *
 * @param <T> the type of the records
 */
@FunctionalInterface
public interface ConnectionFactory<T> extends Serializable {

  /**
   * Opens a connection, which may leave connecting to its first flush. Several threads may call
   * this at once.
   *
   * @throws TransientException if the target cannot be reached now
   * @throws FatalException if trying again cannot help
   */
  Connection<T> open();

  /**
   * Looks for mistakes that only the target can reveal, such as a field without a column. Called
   * once on the driver, before a stream starts. It writes nothing and leaves nothing open.
   *
   * @throws TransientException if the target cannot be reached; the stream starts all the same
   * @throws FatalException if no record could be written
   */
  default void validate() {}

  /**
   * Whether a later record can replace or undo an earlier one, as an upsert does. A source that
   * could be read side by side is then read in order.
   */
  default boolean dependsOnOrder() {
    return false;
  }

  /**
   * Whether a record that comes late would undo a newer one. Dead letters are then replayed only if
   * the user insists.
   */
  default boolean letsLastRecordWin() {
    return dependsOnOrder();
  }

  /** The most records in a flush, unless the sink has {@code flush.records}. */
  default int defaultFlushRecords() {
    return 20_000;
  }

  /** Whether the settings leave a field of this name out. Dead letters then lack it too. */
  default boolean ignores(String field) {
    return false;
  }

  /**
   * Tells the target from others in the meters of loads, which anyone may read. So it holds no
   * secret, and is the same in each run. If it is empty, the sink's name stands in.
   */
  default String label() {
    return "";
  }
}
