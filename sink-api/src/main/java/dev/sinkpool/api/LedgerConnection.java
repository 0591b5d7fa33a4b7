package dev.sinkpool.api;

/**
 * A connection whose commits are atomic and can carry progress along.
 *
 * @param <T> the type of the records
 */
public interface LedgerConnection<T> extends Connection<T> {

  /**
   * The ledger, which shares this connection's transactions.
   *
   * @throws FatalException if this target cannot keep one
   */
  Ledger ledger();

  @Override
  default boolean canRollBack() {
    return true;
  }
}
