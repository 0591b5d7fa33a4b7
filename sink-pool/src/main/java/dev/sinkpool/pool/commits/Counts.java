package dev.sinkpool.pool.commits;

import java.io.Serializable;

/**
 * How some records have fared.
 *
 * @param written those that the target has taken
 * @param rejected the dead letters
 */
public record Counts(long written, long rejected) implements Serializable {
  public static final Counts NONE = new Counts(0, 0);

  public Counts plus(Counts other) {
    return new Counts(written + other.written, rejected + other.rejected);
  }
}
