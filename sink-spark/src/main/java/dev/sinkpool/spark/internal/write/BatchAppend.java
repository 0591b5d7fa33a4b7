package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.BatchHistory;
import dev.sinkpool.pool.commits.Fence;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import java.util.Iterator;

/**
 * Appends a numbered batch of an RDD or a DStream exactly once, in one transaction.
 *
 * @param isInOrder whether a later batch in the ledger proves that this one is written
 */
public record BatchAppend<T>(String stream, long batchId, boolean isInOrder)
    implements WriteTask<T, T> {
  public BatchAppend {
    Require.that(batchId >= 0, "batchId", batchId, "it must be at least 0");
  }

  /** The write of a batch whose number the user has given. The ledger keeps a history of those. */
  public static <T> BatchAppend<T> numberedByHand(
      SinkClient<T> client, String stream, long batchId) {
    boolean isWritten =
        client.withLedger(
            ledger -> {
              long latest = ledger.end(stream, BatchHistory.SHARD) - 1;
              BatchHistory history = new BatchHistory(ledger, stream);
              if (batchId > latest) {
                history.enter(latest);
              }
              return history.has(batchId);
            });
    return new BatchAppend<>(stream, batchId, isWritten);
  }

  @Override
  public Shape shape() {
    return Shape.WHOLE;
  }

  @Override
  public Result write(Attempt<T> attempt, Iterator<? extends T> records) {
    if (!records.hasNext()) {
      return Result.NOTHING;
    }
    try (PooledLease<T> lease = attempt.lease(stream + ", batch ")) {
      // The span reaches back to 0, so that the ledger holds one range however ids are spaced.
      Fence fence = lease.fence(new Span(stream, BatchHistory.SHARD, 0, batchId + 1));
      if (!isInOrder && fence.isOvertaken()) {
        throw new FatalException(
            attempt.client().sink()
                + ": the ledger holds a later batch of "
                + stream
                + ", and does not show that batch "
                + batchId
                + " was written. If it was not, write its records under a higher number");
      }
      // A replay is still read to its end, since stateful operators commit only there.
      while (attempt.hasNext(records)) {
        lease.send(records.next(), batchId);
      }
      return attempt.end(lease, lease::commit);
    }
  }
}
