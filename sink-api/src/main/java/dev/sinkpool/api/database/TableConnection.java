package dev.sinkpool.api.database;

import dev.sinkpool.api.Connection;
import java.util.Map;

/**
 * A connection of a {@link TableFactory}.
 *
 * <p>A table's counters, such as sequences, must be moved past the numbers that records bring. A
 * commit does that, unless it is left to the end of a larger write: a counter that moved earlier
 * would lead the table's other users into the numbers that are yet to come.
 *
 * @param <T> the type of the records
 */
public interface TableConnection<T> extends Connection<T> {
  /** The table, which is worked on through this connection. */
  TargetTable table();

  /** Until it is lent again, its commits leave the counters to {@link TargetTable#moveCounters}. */
  void leaveCounters();

  /** The highest number that records have brought since then, by column. */
  Map<String, Long> ownNumbers();
}
