package dev.sinkpool.jdbc.internal.buffer;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/**
 * Keeps a copy of each record of one connection, and turns the copies into statements. Transactions
 * are the connection's job.
 */
public interface RecordBuffer<T> {
  /** Called at the start of each transaction. */
  default void begin() throws SQLException {}

  /** Copies a record. The server hears of it only in {@link #write}. */
  void add(T record) throws SQLException;

  /** The number of copies. */
  int size();

  long unflushedBytes();

  /** Executes the copies from one index up to, but without, another. It keeps them. */
  void write(int from, int until) throws SQLException;

  /** The copy that the server named in a failure of {@link #write}, or -1. It is only a hint. */
  default int suspect() {
    return -1;
  }

  /** A plainer way to write these copies, if the failure may be the fault of the faster way. */
  default Optional<Session.Step> fallbackWrite(int from, int until, SinkException failure)
      throws SQLException {
    return Optional.empty();
  }

  /** The record if it still holds what was copied from it, and else the copy. */
  Object shown(int index, T record);

  /** Whether what it has written since {@link #begin} would show if it were written again. */
  default boolean showsRepeat() {
    return true;
  }

  /** The highest number that records have brought, by each column that the table can number. */
  default Map<String, Long> ownNumbers() {
    return new HashMap<>();
  }

  /** Forgets the copies. */
  void clear();

  /** The table, if there is just one. */
  default Optional<KnownTable> table() {
    return Optional.empty();
  }
}
