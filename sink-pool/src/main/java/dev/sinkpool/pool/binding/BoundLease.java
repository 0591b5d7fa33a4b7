package dev.sinkpool.pool.binding;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.Lease;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A lease whose records have positions in their source.
 *
 * @param <T> the type of the records
 */
public interface BoundLease<T> extends Lease<T> {
  /**
   * What a commit would make of the records so far.
   *
   * @param lastReject the last bad record, in words
   * @param canRollBack whether closing the lease instead would leave nothing of them
   */
  record Pending(long written, long rejected, String lastReject, boolean canRollBack) {}

  /** Whether the ledger already holds this lease's whole span, so that no record need be read. */
  boolean isReplay();

  /** Whether the ledger holds a later span of this lease's shard. */
  boolean isOvertaken();

  /** Whether the target is still there. */
  boolean isAlive();

  /** Removes the table's rows, in this lease's transaction. */
  void clearTable();

  /** Sends a record, unless the ledger already holds its position. */
  void send(T record, long position);

  /**
   * Rejects something that could not be made into a record, unless the ledger holds its position.
   */
  void reject(@Nullable Object input, long position, BadRecordException refusal);

  /** Flushes the last records before a commit, and tells how they fared. */
  Pending finish();

  /** Commits, after some work on the ledger's notes in the same transaction. A replay does none. */
  void commit(Consumer<SinkLedger> noting);
}
