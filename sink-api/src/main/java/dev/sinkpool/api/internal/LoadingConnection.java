package dev.sinkpool.api.internal;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.TableConnection;
import org.jspecify.annotations.Nullable;

/**
 * A connection that can do any {@link Load}, where another {@link TableConnection} can only be
 * cleared.
 *
 * @param <T> the type of the records
 */
public interface LoadingConnection<T> extends TableConnection<T> {
  /** Marks the factories of such connections. */
  interface Factory {}

  /** Starts a transaction that does the whole load, with the records that it is then sent. */
  void begin(Load load);

  /** Follows the last flush of that transaction. */
  void end();

  Staging<T> staging();

  /** Does what {@link #prepare} does, and returns whether that has created the table. */
  boolean provide(@Nullable Schema schema);

  NewTable newTable();
}
