package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.database.TransactionConnection;
import java.sql.SQLException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** How a database's transactions and locks behave. */
public interface TransactionDialect {
  /** Whether READ UNCOMMITTED means what it says. */
  default boolean hasDirtyReads() {
    return true;
  }

  /** Whether a transaction with many savepoints harms the server's other users. */
  default boolean hasCostlySavepoints() {
    return false;
  }

  /** Throws if COMMIT would not commit. */
  default void beforeCommit(Session session) throws SQLException {}

  /** See {@link TransactionConnection#transactionId}. */
  default String transactionId(Session session) throws SQLException {
    return "";
  }

  /** See {@link TransactionConnection#fateOf}. */
  default TransactionConnection.Fate fateOf(Session asking, String transactionId)
      throws SQLException {
    return TransactionConnection.Fate.UNKNOWN;
  }

  /** Whether a new row keeps others from updating the rows that its foreign keys name. */
  default boolean locksParents() {
    return true;
  }

  /**
   * Whether a row can be locked by SELECT FOR UPDATE. Otherwise an UPDATE that changes nothing does
   * it.
   */
  default boolean locksBySelect() {
    return true;
  }

  /** Limits the waits for locks on tables; with null, as far as the server does by itself. */
  default void limitLockWaits(Session session, @Nullable Duration limit) throws SQLException {}

  default boolean isLockTimeout(SQLException failure) {
    return false;
  }
}
