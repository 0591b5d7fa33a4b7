package dev.sinkpool.api;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A connection to a table that can be described, created and emptied. Spark's save modes need that.
 *
 * @param <T> the type of the records
 */
public interface TableConnection<T> extends Connection<T> {
  /**
   * The columns that can be written; nothing if there is no table yet. Called between transactions.
   */
  Optional<Schema> schema();

  /**
   * Creates or widens the table, as far as the settings allow, and checks the schema against it.
   * Called on the driver before each write, between transactions. Another job may be doing the
   * same.
   *
   * @param schema null if the caller knows none
   * @throws FatalException if records of this schema cannot be written
   */
  void prepare(@Nullable Schema schema);

  /**
   * Removes every row, in the open transaction: readers see the old rows until the commit. A second
   * connection that calls this waits until then.
   *
   * @throws FatalException if this target cannot promise that
   */
  void clear();
}
