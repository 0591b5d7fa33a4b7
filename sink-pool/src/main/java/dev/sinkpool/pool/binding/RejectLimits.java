package dev.sinkpool.pool.binding;

import dev.sinkpool.pool.SinkSettings;
import java.io.Serializable;
import java.util.Optional;

/**
 * A sink's limits on bad records, for one batch.
 *
 * @param earlierRejected in the parts of the batch that are committed already
 * @param earlierWritten the same
 */
public record RejectLimits(
    int maxCount, double maxShare, int tolerated, long earlierRejected, long earlierWritten)
    implements Serializable {
  public static final RejectLimits NONE = new RejectLimits(Integer.MAX_VALUE, 1, 0, 0, 0);

  public static RejectLimits of(SinkSettings settings) {
    return new RejectLimits(
        settings.maxRejects(), settings.maxRejectShare(), settings.toleratedRejects(), 0, 0);
  }

  /** The limits for the rest of the batch, once so many more records are committed. */
  public RejectLimits after(long rejected, long written) {
    return new RejectLimits(
        maxCount, maxShare, tolerated, earlierRejected + rejected, earlierWritten + written);
  }

  public boolean isTooMany(long rejected) {
    return earlierRejected + rejected > maxCount;
  }

  /** The limit that so many more rejects break, in words; nothing if they are within both. */
  public Optional<String> excess(long rejected, long written) {
    if (isTooMany(rejected)) {
      return Optional.of("more than " + maxCount + " records were rejected (rejects.max-count)");
    }
    long bad = earlierRejected + rejected;
    long all = bad + earlierWritten + written;
    return bad > tolerated && bad > maxShare * (double) all
        ? Optional.of(
            bad
                + " of "
                + all
                + " records were rejected, a share above "
                + maxShare
                + " (rejects.max-share)")
        : Optional.empty();
  }

  /** Whether a batch is sure to be within the limits, if each of its partitions does this well. */
  public boolean isFairShare(long rejected, long written, int partitions) {
    return rejected * partitions <= maxCount
        && rejected <= maxShare * (double) (rejected + written);
  }
}
