package dev.sinkpool.api.database;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The table of a {@link TableConnection}. Its methods are called between transactions. */
public interface TargetTable {
  /** The columns that can be written; nothing if there is no table yet. */
  Optional<Schema> schema();

  /**
   * Creates or widens the table, as far as the settings allow, and checks the schema against it.
   * Called on the driver before each write. Another job may be doing the same.
   *
   * @param schema null if the caller knows none
   * @return whether it has created the table
   * @throws FatalException if records of this schema cannot be written
   */
  boolean prepare(@Nullable Schema schema);

  /**
   * Whether records of this schema would show if they came twice, beyond what the factory can tell.
   */
  boolean showsRepeatOf(Schema schema);

  /** Whether the table is known to give a key to a record that lacks one. */
  boolean makesUpKeys();

  /** Moves the counters of these columns past those numbers. */
  void moveCounters(Map<String, Long> highest);

  boolean isEmpty();

  /**
   * Drops the table and its mark, if it is empty or has just the rows that a failed write has
   * inserted. It returns whether it has.
   */
  boolean drop(long ownRows);

  /** The name of the mark that says that the table is being filled, if that mark is there. */
  Optional<String> mark();

  /** Sets that mark, and returns false if it was there already. It outlasts a killed job. */
  boolean setMark();

  void removeMark();
}
