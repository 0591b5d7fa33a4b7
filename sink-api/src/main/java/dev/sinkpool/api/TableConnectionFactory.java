package dev.sinkpool.api;

import org.jspecify.annotations.Nullable;

/**
 * A factory for a table.
 *
 * @param <T> the type of the records
 */
public interface TableConnectionFactory<T> extends ConnectionFactory<T> {
  @Override
  TableConnection<T> open();

  /** Whether the settings give {@link TableConnection#prepare} anything to do. */
  boolean wantsPreparing(@Nullable Schema schema);

  /** Whether the settings need a schema, which the factory does not know by itself. */
  boolean needsSchema();

  /**
   * Inserts into another table of the same database, which is created with this schema if need be.
   * It gets no readers that this table lacks.
   *
   * @throws IllegalArgumentException if the database cannot take a second writer
   */
  <R> TableConnectionFactory<R> sibling(
      String table, Schema schema, SerializableFunction<R, Fields> toFields);
}
