package dev.sinkpool.pool.binding;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.pool.Lease;
import java.util.Map;
import java.util.Set;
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
   * @param ownNumbers see {@link CountingConnection#ownNumbers}
   */
  record Pending(
      long written,
      long rejected,
      String lastReject,
      boolean canRollBack,
      Map<String, Long> ownNumbers) {}

  /** Leaves the table's counters to {@link BoundSink#moveCounters}. */
  void leaveCounters();

  /** Whether all of this lease's records are committed already, so that none need be read. */
  boolean isReplay();

  /** Whether the ledger holds a later span of this lease's shard. */
  boolean isOvertaken();

  /** Whether the target is still there. */
  boolean isAlive();

  /** Makes this lease's transaction the whole of a load. It comes before the first record. */
  void begin(Load load);

  /**
   * Makes this lease's transaction a part of the stage that the terms name. It comes before the
   * first record.
   */
  void beginPart(int number);

  /**
   * Commits that part.
   *
   * @return false if that part is there already; closing the lease then rolls the records back
   */
  boolean commitPart();

  /** Publishes a stage in this lease's transaction; see {@link Staging#publish}. */
  Staging.Outcome publish(
      Staging.Stage stage, Load load, long written, long rejected, boolean isInDoubt);

  /** For {@link Terms#knownLetters}: the digests of this lease's first bad records in a stage. */
  Set<String> letters();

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
