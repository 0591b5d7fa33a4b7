package dev.sinkpool.spark;

import dev.sinkpool.pool.commits.Counts;
import java.io.Serializable;

/**
 * What one batch committed. Records that a ledger already held are in neither number.
 *
 * @param written the records in the sink
 * @param rejected the dead letters
 */
public record Totals(long written, long rejected) implements Serializable {
  /** Nothing written, and nothing rejected. */
  public static final Totals NONE = new Totals(0, 0);

  static Totals of(Counts counts) {
    return new Totals(counts.written(), counts.rejected());
  }

  /** The sum of both. */
  public Totals plus(Totals other) {
    return new Totals(written + other.written, rejected + other.rejected);
  }
}
