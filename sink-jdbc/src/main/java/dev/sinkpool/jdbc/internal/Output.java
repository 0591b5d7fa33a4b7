package dev.sinkpool.jdbc.internal;

import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;

/** Turns the records of one connection into statements. Transactions are the connection's job. */
public interface Output<T> {

  /** Called at the start of each transaction. */
  default void begin() throws SQLException {}

  /** Takes a record. No refusal of an earlier record surfaces here. */
  void add(T record) throws SQLException;

  /** Executes what was added, and forgets it even if that fails. */
  void flush() throws SQLException;

  default long unflushedBytes() {
    return 0;
  }

  /** Whether the table has been altered since {@link #begin}. */
  default boolean isStale() throws SQLException {
    return false;
  }

  /** The table, if there is just one. */
  default Optional<Table> table() {
    return Optional.empty();
  }
}
