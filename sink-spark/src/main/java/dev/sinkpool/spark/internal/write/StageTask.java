package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.loads.StagePart;
import dev.sinkpool.spark.internal.delivery.Attempt;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.WriteTask;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The tasks' side of a {@link StagedWrite}: sends one partition into the stage, and reports its
 * receipt.
 *
 * @param isSameEachTime whether any attempt at a partition can stand for any other
 * @param slices null unless the load replaces the slices that its rows hold
 */
record StageTask(
    Serializable stage, int partitions, boolean isSameEachTime, Condition.@Nullable Slices slices)
    implements WriteTask<Fields, Fields> {
  /** About as many digests of dead letters as the driver holds for a load. */
  private static final int MOST_LETTERS = 100_000;

  /** What a part held: beside its receipt, the digests of its dead letters, and its slices. */
  record Report(Serializable receipt, List<String> letters, Set<List<@Nullable Object>> slices)
      implements Serializable {}

  @Override
  public Shape shape() {
    return Shape.STAGED;
  }

  @Override
  public Result write(Attempt<Fields> attempt, Iterator<? extends Fields> rows) {
    if (!rows.hasNext()) {
      return Result.NOTHING;
    }
    try (PooledLease<Fields> lease = attempt.lease()) {
      var part = new StagePart<>(lease, stage, attempt.partition());
      try {
        return fill(attempt, lease, part, rows);
      } catch (FatalException e) {
        if (part.isOvertaken()) {
          return Result.SPOILT;
        }
        throw e;
      }
    }
  }

  private Result fill(
      Attempt<Fields> attempt,
      PooledLease<Fields> lease,
      StagePart<Fields> part,
      Iterator<? extends Fields> rows) {
    Condition.Slices met = slices == null ? null : slices.open();
    for (long position = 1; attempt.hasNext(rows); position++) {
      Fields row = rows.next();
      if (met != null) {
        met.add(row);
      }
      lease.send(row, position);
    }
    Counts counts = lease.finish();
    Serializable receipt = part.commit();
    if (part.isOvertaken() && (!isSameEachTime || met != null)) {
      return Result.SPOILT;
    }
    var report =
        new Report(
            receipt,
            part.letters().stream().limit(Math.max(100, MOST_LETTERS / partitions)).toList(),
            met == null ? Set.of() : met.values());
    return new Result(Result.State.COMMITTED, counts, lease.rejects().last(), Map.of(), report);
  }
}
