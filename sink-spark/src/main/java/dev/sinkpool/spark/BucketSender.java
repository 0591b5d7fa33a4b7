package dev.sinkpool.spark;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.internal.PooledLease;
import dev.sinkpool.pool.internal.SinkLedger;
import org.jspecify.annotations.Nullable;

/** Sends one bucket of a batch, and commits it only while the ledger still expects it. */
final class BucketSender implements PartitionWriter.Sender<Spread.Dealt, Fields> {
  private static final long serialVersionUID = 1L;

  private final BatchNote begun;
  private final transient BucketKeys keys = new BucketKeys();

  BucketSender(BatchNote begun) {
    this.begun = begun;
  }

  @Override
  public BucketSender forOnePartition() {
    return new BucketSender(begun);
  }

  @Override
  public void send(Spread.Dealt row, PooledLease<Fields> lease) {
    keys.add(row);
    lease.send(row.fields(), begun.batch().id());
  }

  @Override
  public void commit(PooledLease<Fields> lease, @Nullable Span span) {
    if (lease.isOvertaken()) {
      throw overtaken();
    }
    long rejected = lease.finish().rejected();
    lease.commit(ledger -> note(ledger, requireNonNull(span), rejected));
  }

  private void note(SinkLedger ledger, Span span, long rejected) {
    BatchNote latest =
        ledger
            .lockNote(span.stream(), BatchNote.KEY)
            .map(text -> BatchNote.parse(span.stream(), text))
            .orElse(begun);
    boolean isSpread = begun.spread().buckets() > 1;
    if (latest.batch().id() == span.until() - 1 && !latest.spread().equals(begun.spread())) {
      throw new FatalException(
          "another run has begun " + begun.batch() + " with other writers, and finishes it");
    }
    // Once a later batch has begun, this one could be left half written for good.
    if (isSpread && latest.batch().id() != begun.batch().id()) {
      throw overtaken();
    }
    if (isSpread) {
      ledger.replaceNote(span.stream(), span.shard(), keys.note(begun.batch().id(), rejected));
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
}
