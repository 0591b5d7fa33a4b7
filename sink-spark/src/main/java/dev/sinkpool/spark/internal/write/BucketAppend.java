package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.commits.Fence;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.batches.BucketKeys;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import dev.sinkpool.spark.internal.rows.Spread;
import java.util.Iterator;

/**
 * Appends a batch of a Dataset exactly once. Each partition is a bucket of it, which commits by
 * itself.
 */
public record BucketAppend(BatchFence ledger) implements WriteTask<Spread.Dealt, Fields> {
  @Override
  public Shape shape() {
    return ledger.begun().spread().buckets() == 1 ? Shape.WHOLE : Shape.BUCKETS;
  }

  @Override
  public Result write(Attempt<Fields> attempt, Iterator<? extends Spread.Dealt> rows) {
    try (PooledLease<Fields> lease = attempt.lease(ledger.originPrefix())) {
      Fence fence = ledger.fence(lease, attempt.partition());
      BucketKeys keys = new BucketKeys();
      // A replay is still read to its end, since stateful operators commit only there.
      while (attempt.hasNext(rows)) {
        Spread.Dealt row = rows.next();
        keys.add(row);
        lease.send(row.fields(), ledger.batchId());
      }
      return attempt.end(
          lease,
          () -> {
            ledger.claim(lease, fence, attempt.partition(), keys);
            lease.commit();
          });
    }
  }
}
