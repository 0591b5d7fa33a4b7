package dev.sinkpool.api.internal;

import dev.sinkpool.api.IsolatingConnection;
import dev.sinkpool.api.TransientException;

/**
 * Whoever flushes a {@link RequestConnection}: it takes the bad records, and does the waiting.
 *
 * @param <T> the type of the records
 */
public interface Flusher<T> extends IsolatingConnection.Withdrawn<T> {
  /**
   * Waits until the next attempt is due, or throws if it is time to give up.
   *
   * @param hasProgressed whether the server has kept or refused a record since the last wait
   */
  void pauseAfter(TransientException failure, boolean hasProgressed);
}
