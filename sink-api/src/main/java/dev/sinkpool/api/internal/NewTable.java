package dev.sinkpool.api.internal;

import java.util.Optional;

/** What a write does to a table that it makes, so that its failure does not mislead the next. */
public interface NewTable {
  /** The name of the mark that says that the table is being filled, if that mark is there. */
  Optional<String> mark();

  /** Sets that mark, and returns false if it was there already. It outlasts a killed job. */
  boolean setMark();

  void removeMark();

  boolean isEmpty();

  /**
   * Drops the table and its mark, if it is empty or has just the rows that the write has inserted.
   * It returns whether it has.
   */
  boolean drop(long ownRows);
}
