package dev.sinkpool.api.internal;

import java.util.Map;

/**
 * A connection to a table with counters, such as sequences, that must be moved past the numbers
 * which records bring. A commit does that, unless it is left to the end of a larger write: a
 * counter that moved earlier would lead the table's other users into the numbers that are yet to
 * come.
 */
public interface CountingConnection {
  /** Until it is lent again, its commits move no counter. */
  void leaveCounters();

  /** The highest number that records have brought since then, by column. */
  Map<String, Long> ownNumbers();

  void moveCounters(Map<String, Long> highest);
}
