package dev.sinkpool.pool;

/** How often a record may arrive. */
public enum Guarantee {
  /**
   * The default. Queries and pipelines are {@link #EXACTLY_ONCE} where they can be, and a repeat
   * would show. Any other write to a database fails rather than risk a repeat that would show.
   */
  AUTO,
  /** Once, or more often after a failure. */
  AT_LEAST_ONCE,
  /** Once. It takes a transport with a ledger, and a source that can replay. */
  EXACTLY_ONCE
}
