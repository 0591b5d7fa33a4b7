package dev.sinkpool.api.database;

/** A connection that helps to find out what became of a commit whose reply was lost. */
public interface TransactionConnection {
  /** What became of a transaction. */
  enum Fate {
    COMMITTED,
    ROLLED_BACK,
    UNKNOWN
  }

  /** Whether the records since the last commit would show in the target if they came twice. */
  boolean showsRepeat();

  /** What {@link #fateOf} knows the open transaction by; empty if the server cannot be asked. */
  String transactionId();

  /**
   * Asks after a transaction of another session, and ends it if it is only waiting for its COMMIT.
   * Called between transactions.
   */
  Fate fateOf(String transactionId);

  /** After a commit has failed: whether the server may have carried it out all the same. */
  boolean isInDoubt();
}
