package dev.sinkpool.spark.internal.batches;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Fence;
import dev.sinkpool.pool.commits.SinkLedger;
import dev.sinkpool.pool.loads.LoadCommit;
import java.io.Serializable;
import java.util.Optional;

/**
 * Lets a bucket of a batch that has begun, or a load of it, commit only while the ledger still
 * expects it.
 */
public record BatchFence(BatchNote begun) implements LoadCommit.Fencing, Serializable {
  public long batchId() {
    return begun.batch().id();
  }

  /** With the batch's id, the origin of a bad record. */
  public String originPrefix() {
    return stream() + ", batch ";
  }

  /** The span reaches back to 0, so that the ledger holds one range however ids are spaced. */
  public Fence fence(PooledLease<?> lease, int bucket) {
    return lease.fence(new Span(stream(), shard(bucket), 0, batchId() + 1));
  }

  /**
   * Enters the bucket in the ledger, in the lease's open transaction. It follows the last record.
   */
  public void claim(PooledLease<?> lease, Fence fence, int bucket, BucketKeys keys) {
    requireNotOvertaken(fence);
    long rejected = lease.finish().rejected();
    lease.run(() -> fence.claim(ledger -> note(ledger, bucket, keys.note(batchId(), rejected))));
  }

  /** A load is the one bucket of its batch. */
  @Override
  public Optional<Runnable> guard(PooledLease<?> lease) {
    Fence fence = fence(lease, 0);
    requireNotOvertaken(fence);
    return fence.isReplay()
        ? Optional.empty()
        : Optional.of(() -> claim(lease, fence, 0, new BucketKeys()));
  }

  private void note(SinkLedger ledger, int bucket, String keys) {
    BatchNote latest =
        ledger
            .lockNote(stream(), BatchNote.KEY)
            .map(text -> BatchNote.parse(stream(), text))
            .orElse(begun);
    boolean isSpread = begun.spread().buckets() > 1;
    if (latest.batch().id() == batchId() && !latest.spread().equals(begun.spread())) {
      throw new FatalException(
          "another run has begun " + begun.batch() + " with other writers, and finishes it");
    }
    // Once a later batch has begun, this one could be left half written for good.
    if (isSpread && latest.batch().id() != batchId()) {
      throw overtaken();
    }
    if (isSpread) {
      ledger.replaceNote(stream(), shard(bucket), keys);
    }
  }

  private void requireNotOvertaken(Fence fence) {
    if (fence.isOvertaken()) {
      throw overtaken();
    }
  }

  private FatalException overtaken() {
    return new FatalException(
        "another write of the same stream overtook "
            + begun.batch()
            + ", which is therefore not written. Run them one after the other"
            + (begun.batch().isOfJob()
                ? ", and write these rows again under a txnVersion that is higher than both"
                : ""));
  }

  private String stream() {
    return begun.batch().stream();
  }

  private String shard(int bucket) {
    return begun.spread().shards().get(bucket);
  }
}
