package dev.sinkpool.spark;

/**
 * What a batch of rows is known by.
 *
 * @param content a digest of what the batch was planned to hold
 * @param run the run of the query that writes it
 */
record BatchIdentity(String stream, long id, String content, String run) {
  /**
   * In place of what a batch job, unlike a query, cannot tell. Its author vouches for its number.
   */
  private static final String UNKNOWN = "-";

  boolean isOfQuery() {
    return !run.equals(UNKNOWN);
  }

  static BatchIdentity ofJob(String appId, long version) {
    return new BatchIdentity("job " + appId, version, UNKNOWN, UNKNOWN);
  }
}
