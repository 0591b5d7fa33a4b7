package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.api.database.TableConnection;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.CommitRecord;
import dev.sinkpool.pool.commits.Counts;
import java.util.Iterator;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One attempt at a partition, with the steps that all kinds of write share.
 *
 * @param commits what the driver knows of the other attempts
 * @param isAlone whether this partition is the whole write
 * @param mayCommit tells from its counts whether this attempt is more than a trial
 */
public record Attempt<T>(
    SinkClient<T> client,
    LeaseOptions options,
    int partition,
    CommitRecord commits,
    boolean isAlone,
    Predicate<Counts> mayCommit,
    PooledLease.FlushListener sent) {
  /**
   * Whether another attempt has begun to commit. This one then needs a lease, even without records.
   */
  public boolean wasBegun() {
    return needsNotes() && !commits.read().isEmpty();
  }

  /** A lease for records that are numbered from 1. */
  public PooledLease<T> lease() {
    return lease("partition " + partition + ", record ");
  }

  /** A lease for records with other positions; see {@link SinkClient#lease}. */
  public PooledLease<T> lease(String originPrefix) {
    PooledLease<T> lease = client.lease(originPrefix, options);
    lease.reportFlushesTo(sent);
    if (!isAlone && lease.connection() instanceof TableConnection<T> table) {
      table.leaveCounters();
    }
    return lease;
  }

  /**
   * Keeps a lease without a ledger from committing twice; see {@link PooledLease#noteCommitsIn}.
   */
  public Optional<Result> noteCommits(PooledLease<T> lease, @Nullable Load load) {
    return needsNotes()
        ? lease.noteCommitsIn(commits, load).map(Result::committed)
        : Optional.empty();
  }

  private boolean needsNotes() {
    return !client.sink().isExactlyOnce() && client.sink().factory() instanceof SessionFactory;
  }

  /** Not every iterator notices that its task was killed, as a speculative twin is. */
  public boolean hasNext(Iterator<?> elements) {
    client.caller().requireNotCancelled();
    return elements.hasNext();
  }

  /** Flushes, and runs the commit. A trial is rolled back instead, if the target can do that. */
  public Result end(PooledLease<T> lease, Runnable commit) {
    Counts counts = lease.finish();
    String lastReject = lease.rejects().last();
    Map<String, Long> ownNumbers =
        !isAlone && lease.connection() instanceof TableConnection<T> table
            ? table.ownNumbers()
            : Map.of();
    boolean isTrial = !mayCommit.test(counts) && lease.canRollBack();
    if (!isTrial) {
      commit.run();
    }
    return new Result(
        isTrial ? Result.State.TRIED : Result.State.COMMITTED,
        counts,
        lastReject,
        ownNumbers,
        null);
  }
}
