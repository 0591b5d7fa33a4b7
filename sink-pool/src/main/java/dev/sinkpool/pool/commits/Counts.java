package dev.sinkpool.pool.commits;

import dev.sinkpool.api.Changes;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * How some records have fared.
 *
 * @param written those that the target has taken
 * @param rejected the dead letters
 * @param changes what they have done to the target's rows; null if that is unknown
 */
public record Counts(long written, long rejected, @Nullable Changes changes)
    implements Serializable {
  public static final Counts NONE = new Counts(0, 0);

  public Counts(long written, long rejected) {
    this(written, rejected, null);
  }

  public Counts with(@Nullable Changes known) {
    return new Counts(written, rejected, known);
  }

  public Counts plus(Counts other) {
    return new Counts(written + other.written, rejected + other.rejected);
  }
}
