package dev.sinkpool.spark.internal.batches;

import java.io.Serializable;

/**
 * What a batch of rows is known by.
 *
 * @param content a digest of what a query planned the batch to hold
 * @param run the run of the query that writes it
 */
public record BatchIdentity(String stream, long id, String content, String run)
    implements Serializable {
  /**
   * In place of what a batch job, unlike a query, cannot tell. Its author vouches for its number.
   */
  private static final String UNKNOWN = "-";

  /** In place of a run, for a number that Spark has stored and gives to every write. */
  private static final String STORED = "stored";

  /**
   * In place of a run, for a job that is known to be outside any query. Release 1.1 did not tell.
   */
  private static final String ALONE = "alone";

  private static final String JOB = "job ";

  public static BatchIdentity ofJob(String appId, long version) {
    return new BatchIdentity(JOB + appId, version, UNKNOWN, ALONE);
  }

  /** This version of a job, written by the {@code foreachBatch} of a query. */
  public BatchIdentity within(BatchIdentity ofQuery) {
    return new BatchIdentity(stream, id, ofQuery.content, isStored() ? STORED : ofQuery.run);
  }

  public BatchIdentity stored() {
    return new BatchIdentity(stream, id, content, STORED);
  }

  boolean isStored() {
    return run.equals(STORED);
  }

  public boolean isOfJob() {
    return stream.startsWith(JOB);
  }

  public boolean isWithinQuery() {
    return !content.equals(UNKNOWN);
  }

  boolean hasOtherInputThan(BatchIdentity other) {
    return isWithinQuery() && !other.run.equals(UNKNOWN) && !content.equals(other.content);
  }

  boolean isOfSameRunAs(BatchIdentity other) {
    return isWithinQuery() && run.equals(other.run);
  }

  /** A batch of the same stream, in its author's words. */
  String describe(long number) {
    return isOfJob()
        ? "txnVersion " + number + " of txnAppId " + stream.substring(JOB.length())
        : "batch " + number + " of " + stream;
  }

  /** What its author changes to start afresh in the ledger. */
  public String anotherName() {
    return isOfJob() ? "another txnAppId" : "another name for the sink";
  }

  @Override
  public String toString() {
    return describe(id);
  }
}
