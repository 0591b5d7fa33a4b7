package dev.sinkpool.api.database;

import dev.sinkpool.api.Connection;

/**
 * A connection of a {@link SessionFactory}.
 *
 * @param <T> the type of the records
 */
public interface SessionConnection<T> extends Connection<T> {
  /** What flushed records keep the server's other users from, until they are committed. */
  enum Locks {
    NONE,
    /** Rows are locked. The records can be committed in parts, since a repeat changes nothing. */
    DIVISIBLE,
    /** Rows are locked, and the records must be committed together. */
    WHOLE
  }

  /**
   * Called each time that the connection is lent.
   *
   * @param outlivesBadRecords whether the borrower goes on after a bad record, so that each flush
   *     must be one that can be taken back alone
   */
  void serve(String application, String sink, boolean outlivesBadRecords);

  /** Whether it has run code of the user's, which may have changed the session's settings. */
  boolean hasRunUsersCode();

  /** Called between transactions. */
  Locks locks();
}
