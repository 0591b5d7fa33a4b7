package dev.sinkpool.api;

import java.util.List;

/**
 * The records of one {@link Connection#flush(Unflushed)}, and the one who flushes them. They are
 * numbered from 0, without those that {@link Connection#send} refused.
 *
 * @param <T> the type of the records
 */
public interface Unflushed<T> {
  /** The object that was sent. Its owner may have changed it since. */
  T sent(int index);

  /**
   * All of those objects, for sending them again.
   *
   * @throws TransientException if their owner has reused one, so that they cannot be
   */
  List<T> unchanged();

  /** Whether another flush comes before the commit. */
  boolean moreMayFollow();

  /**
   * Call this once the target has refused the records and withdrawn them all. It throws if that may
   * be because another attempt has committed the same records, which are then not bad.
   */
  void beginSearch();

  /** Throws if the task has been killed. */
  void requireNotCancelled();

  /**
   * Makes a dead letter of a record.
   *
   * @param shown the object that was sent if it is unchanged, and else what was copied from it
   */
  void reject(int index, Object shown, BadRecordException reason);

  /**
   * Comes before each request of a flush but its first. It waits as {@code rate.records} demands.
   *
   * @return how many of the records may go in that request. That stays the same after a pause,
   *     unless its failure was a timeout.
   */
  int nextRequest(int records);

  /**
   * Waits until the next attempt is due, or throws if it is time to give up.
   *
   * @param hasProgressed whether the server has kept or refused a record since the last wait
   */
  void pauseAfter(TransientException failure, boolean hasProgressed);
}
