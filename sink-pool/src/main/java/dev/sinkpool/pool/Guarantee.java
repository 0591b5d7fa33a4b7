package dev.sinkpool.pool;

/** How often a record may arrive. */
public enum Guarantee {
  /** Once, or more often after a failure. */
  AT_LEAST_ONCE,
  /** Once. It takes a transport with a ledger, and a source that can replay. */
  EXACTLY_ONCE
}
