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

  /**
   * Whether {@link #close} would undo every record that was sent since the last commit, so that
   * records can be sent on trial. It is false for a target that cannot keep a ledger either.
   */
  default boolean canRollBack() {
    return true;
  }
}
