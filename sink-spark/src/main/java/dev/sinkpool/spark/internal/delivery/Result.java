package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.commits.Counts;
import java.io.Serializable;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a partition has fared.
 *
 * @param lastReject the last bad record, in words
 * @param ownNumbers what the table's counters must be moved past, once all partitions are written
 * @param report what else its kind of write tells the driver
 */
public record Result(
    State state,
    Counts counts,
    String lastReject,
    Map<String, Long> ownNumbers,
    @Nullable Serializable report)
    implements Serializable {
  public static final Result NOTHING = committed(Counts.NONE);
  public static final Result SPOILT = new Result(State.SPOILT, Counts.NONE, "", Map.of(), null);

  /** What has become of its records. */
  public enum State {
    COMMITTED,
    /** It was a trial, and is rolled back. */
    TRIED,
    /** The parts of its stage may not fit together, so all must be staged again. */
    SPOILT
  }

  public static Result committed(Counts counts) {
    return new Result(State.COMMITTED, counts, "", Map.of(), null);
  }

  public static Counts sum(Collection<Result> results) {
    return results.stream().map(Result::counts).reduce(Counts.NONE, Counts::plus);
  }

  boolean isCommitted() {
    return state == State.COMMITTED;
  }
}
