package dev.sinkpool.pool.loads;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.commits.Counts;

/**
 * Makes a lease's one transaction the whole of a load.
 *
 * @param <T> the type of the records
 */
public final class UnstagedLoad<T> {
  private final PooledLease<T> lease;
  private final Load load;
  private final PartWriter<T, ?> writer;

  /** It comes before the lease's first record. */
  public UnstagedLoad(PooledLease<T> lease, Load load) {
    this.lease = lease;
    this.load = load;
    this.writer = lease.call(connection -> Stage.committerOf(connection).unstagedWriter(load));
    lease.redirect(writer.connection(), true);
  }

  /** It comes after the last record, and before the lease's commit. */
  public void end() {
    Counts counts = lease.finish();
    lease.run(
        () -> {
          lease.rejects().requireWithinLimits(counts.written());
          load.requireGoodRecords(counts.written(), counts.rejected());
          var unused = writer.receipt().apply(counts.written());
        });
  }
}
