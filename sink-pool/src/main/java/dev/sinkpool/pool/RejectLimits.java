package dev.sinkpool.pool;

import dev.sinkpool.pool.commits.Counts;
import java.io.Serializable;
import java.util.Optional;

/**
 * A sink's limits on bad records, for one batch.
 *
 * @param earlierRejected in the parts of the batch that are committed already
 * @param earlierWritten the same
 * @param isOfJob whether the batch is a whole job, which fails if it delivers none of its records
 */
public record RejectLimits(
    int maxCount,
    double maxShare,
    int tolerated,
    long earlierRejected,
    long earlierWritten,
    boolean isOfJob)
    implements Serializable {
  public static final RejectLimits NONE = new RejectLimits(Integer.MAX_VALUE, 1, 0, 0, 0, false);

  public static RejectLimits of(SinkSettings settings) {
    return new RejectLimits(
        settings.maxRejects(), settings.maxRejectShare(), settings.toleratedRejects(), 0, 0, false);
  }

  /** The limits for the rest of the batch, once so many more records are committed. */
  public RejectLimits after(Counts committed) {
    return new RejectLimits(
        maxCount,
        maxShare,
        tolerated,
        earlierRejected + committed.rejected(),
        earlierWritten + committed.written(),
        isOfJob);
  }

  public RejectLimits ofJob() {
    return new RejectLimits(maxCount, maxShare, tolerated, earlierRejected, earlierWritten, true);
  }

  /** Whether a job that ends with so many more records has had only bad ones. */
  public boolean deliversNothing(Counts more) {
    return isOfJob && earlierWritten + more.written() == 0 && earlierRejected + more.rejected() > 0;
  }

  /** The same as {@link #excess}, for a batch that ends with these records. */
  public Optional<String> excessAtEnd(Counts more) {
    return excess(more)
        .or(
            () ->
                Optional.of(
                        "all "
                            + (earlierRejected + more.rejected())
                            + " records are bad, so none is written")
                    .filter(words -> deliversNothing(more)));
  }

  public boolean isTooMany(long rejected) {
    return earlierRejected + rejected > maxCount;
  }

  /** The limit that so many more rejects break, in words; nothing if they are within both. */
  public Optional<String> excess(Counts more) {
    if (isTooMany(more.rejected())) {
      return Optional.of("more than " + maxCount + " records were rejected (rejects.max-count)");
    }
    long bad = earlierRejected + more.rejected();
    long all = bad + earlierWritten + more.written();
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
  public boolean isFairShare(Counts own, int partitions) {
    if (partitions == 1) {
      return excessAtEnd(own).isEmpty();
    }
    return !deliversNothing(own)
        && own.rejected() * partitions <= maxCount
        && own.rejected() <= maxShare * (double) (own.rejected() + own.written());
  }
}
