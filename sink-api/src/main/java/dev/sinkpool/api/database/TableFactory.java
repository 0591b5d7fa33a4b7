package dev.sinkpool.api.database;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SerializableFunction;
import org.jspecify.annotations.Nullable;

/**
 * A factory for a table of a database. The save modes {@code errorifexists} and {@code ignore} need
 * one.
 *
 * @param <T> the type of the records
 */
public interface TableFactory<T> extends ConnectionFactory<T> {
  @Override
  TableConnection<T> open();

  /** Whether the settings give {@link TargetTable#prepare} anything to do. */
  boolean wantsPreparing(@Nullable Schema schema);

  /** Whether the settings need a schema, which the factory does not know by itself. */
  boolean needsSchema();

  /** Whether a JDBC URL may lead to this factory's database. */
  boolean mayBeAt(String url);

  /**
   * Inserts into another table of the same database, which is created with this schema if need be.
   * It gets no readers that this table lacks.
   *
   * @throws IllegalArgumentException if the database cannot take a second writer
   */
  <R> TableFactory<R> sibling(
      String table, Schema schema, SerializableFunction<R, Fields> toFields);
}
