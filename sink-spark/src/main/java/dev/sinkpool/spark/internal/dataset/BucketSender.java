package dev.sinkpool.spark.internal.dataset;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.pool.binding.SinkLedger;
import dev.sinkpool.spark.internal.delivery.PartitionWriter;
import org.jspecify.annotations.Nullable;

/** Sends one bucket of a batch, and commits it only while the ledger still expects it. */
final class BucketSender implements PartitionWriter.Sender<Spread.Dealt, Fields> {
  private static final long serialVersionUID = 1L;

  private final BatchNote begun;
  private final transient BucketKeys keys = new BucketKeys();

  private BucketSender(BatchNote begun) {
    this.begun = begun;
  }

  /** A writer whose partitions are the buckets of the batch. */
  static PartitionWriter<Spread.Dealt, Fields> writerOf(BoundSink<Fields> sink, BatchNote begun) {
    BatchIdentity batch = begun.batch();
    return new PartitionWriter<>(
        sink,
        begun.spread().shards().stream()
            .map(shard -> new Span(batch.stream(), shard, 0, batch.id() + 1))
            .toList(),
        PartitionWriter.Unit.BUCKET,
        new BucketSender(begun));
  }

  @Override
  public BucketSender forOnePartition() {
    return new BucketSender(begun);
  }

  @Override
  public void send(Spread.Dealt row, BoundLease<Fields> lease) {
    keys.add(row);
    lease.send(row.fields(), begun.batch().id());
  }

  @Override
  public void commit(BoundLease<Fields> lease, @Nullable Span span) {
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
