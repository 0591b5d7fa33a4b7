package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.loads.UnstagedLoad;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import dev.sinkpool.spark.internal.rows.Spread;
import java.util.Iterator;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A load that the committer has declined to stage: one writer does all of it, in one transaction.
 *
 * @param ledger null unless the sink is exactly-once
 * @param knownLetters the digests of the records that a stage has made dead letters of
 */
public record UnstagedWrite(Load load, @Nullable BatchFence ledger, Set<String> knownLetters)
    implements WriteTask<Spread.Dealt, Fields> {
  @Override
  public Shape shape() {
    return Shape.WHOLE;
  }

  @Override
  public Result write(Attempt<Fields> attempt, Iterator<? extends Spread.Dealt> rows) {
    var unused = rows.hasNext(); // Spark fetches and sorts them now, while no lock is held.
    try (PooledLease<Fields> lease =
        ledger == null ? attempt.lease() : attempt.lease(ledger.originPrefix())) {
      Optional<Result> earlier = attempt.noteCommits(lease, load);
      if (earlier.isPresent()) {
        return earlier.get();
      }
      Optional<Runnable> claim = ledger == null ? Optional.of(() -> {}) : ledger.guard(lease);
      if (claim.isEmpty()) {
        // A replay is still read to its end, since stateful operators commit only there.
        rows.forEachRemaining(row -> {});
        return attempt.end(lease, lease::commit);
      }
      lease.rejects().passOver(knownLetters);
      var whole = new UnstagedLoad<>(lease, load);
      for (long position = 1; attempt.hasNext(rows); position++) {
        lease.send(rows.next().fields(), ledger == null ? position : ledger.batchId());
      }
      return attempt.end(
          lease,
          () -> {
            whole.end();
            claim.get().run();
            lease.commit();
          });
    }
  }
}
