package dev.sinkpool.pool;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.database.TransactionConnection;

/** What keeps a batch that a source gives again from showing twice in the target. */
enum Repeats {
  /** Nothing does. */
  MAY_SHOW,
  /** Each record has its key, and one that lacks it stops the stream. */
  FIND_THEIR_ROWS,
  /** The ledger does: the sink is exactly-once. */
  ARE_SKIPPED;

  /** Follows each flush, and throws if its records break this promise. */
  void requireOf(Connection<?> connection) {
    if (this == FIND_THEIR_ROWS
        && connection instanceof TransactionConnection table
        && table.showsRepeat()) {
      throw new FatalException(
          "a record lacks its key, so the table makes one up, and a restart could add its row twice; set guarantee = exactly-once, which takes a ledger, or guarantee = at-least-once");
    }
  }
}
