package dev.sinkpool.api;

/**
 * A factory for a target that can take each record exactly once.
 *
 * @param <T> the type of the records
 */
public interface LedgerConnectionFactory<T> extends ConnectionFactory<T> {
  @Override
  LedgerConnection<T> open();

  /**
   * Whether a record that arrives twice shows in the target, as it does after an insert and does
   * not after an upsert. Only then are queries and pipelines exactly-once by default.
   */
  default boolean showsRepeats() {
    return true;
  }
}
