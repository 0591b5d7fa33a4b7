package dev.sinkpool.pool.internal;

/** What keeps a batch that a source gives again from showing twice in the target. */
enum Repeats {
  /** Nothing does. */
  MAY_SHOW,
  /** Each record has its key, and one that lacks it stops the stream. */
  FIND_THEIR_ROWS,
  /** The ledger does: the sink is exactly-once. */
  ARE_SKIPPED
}
