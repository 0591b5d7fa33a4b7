package dev.sinkpool.spark.internal.write;

import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import java.util.Iterator;
import java.util.Optional;

/** The plain write: each partition goes through one lease, and commits by itself. */
public record Append<T>() implements WriteTask<T, T> {
  @Override
  public Shape shape() {
    return Shape.INDEPENDENT;
  }

  @Override
  public Result write(Attempt<T> attempt, Iterator<? extends T> records) {
    if (!attempt.wasBegun() && !records.hasNext()) {
      return Result.NOTHING;
    }
    try (PooledLease<T> lease = attempt.lease()) {
      Optional<Result> earlier = attempt.noteCommits(lease, null);
      if (earlier.isPresent()) {
        return earlier.get();
      }
      for (long position = 1; attempt.hasNext(records); position++) {
        lease.send(records.next(), position);
      }
      return attempt.end(lease, lease::commit);
    }
  }
}
