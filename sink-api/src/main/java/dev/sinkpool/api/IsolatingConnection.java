package dev.sinkpool.api;

/**
 * A connection that keeps its own copy of the records until they are flushed, and finds the bad
 * ones in that copy.
 *
 * <p>Without this ability, the pool finds bad records by sending the caller's objects again, and
 * must flush after every record if the caller reuses an object.
 *
 * @param <T> the type of the records
 */
public interface IsolatingConnection<T> extends Connection<T> {
  /**
   * Follows a {@link #flush} that threw {@link BadRecordException}. It flushes the good ones among
   * the withdrawn records, in their order, and rejects the others.
   *
   * @param moreMayFollow whether another flush comes before the commit
   * @return true; or, if more may follow and could mend the refusal, false to keep all of the
   *     records for that flush
   */
  boolean isolate(Withdrawn<T> records, boolean moreMayFollow);

  /**
   * The records of a refused flush. They are numbered from 0, without those that {@link #send}
   * refused.
   *
   * @param <T> the type of the records
   */
  interface Withdrawn<T> {
    /** The object that was sent. Its owner may have changed it since. */
    T sent(int index);

    /**
     * Makes a dead letter of a record.
     *
     * @param shown the object that was sent if it is unchanged, and else what was copied from it
     */
    void reject(int index, Object shown, BadRecordException reason);
  }
}
