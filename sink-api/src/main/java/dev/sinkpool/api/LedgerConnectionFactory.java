package dev.sinkpool.api;

/**
 * A factory for a target that can take each record exactly once.
 *
 * @param <T> the type of the records
 */
public interface LedgerConnectionFactory<T> extends ConnectionFactory<T> {
  @Override
  LedgerConnection<T> open();
}
