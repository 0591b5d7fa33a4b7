package dev.sinkpool.api;

import java.io.Serializable;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What makes a {@link Load} a sync: its records are a snapshot, which the target is to match by
 * key. A row whose new version is a bad record keeps its old one.
 *
 * @param softDelete the column that is set in place of deleting a row; null if there is none
 * @param maxDeleted the largest share of the rows that may go, if they are more than ten
 * @param isDryRun whether the changes are only counted
 */
public record Sync(
    Missing missing, @Nullable String softDelete, double maxDeleted, boolean isDryRun)
    implements Serializable {
  private static final int TOLERATED = 10;

  /** What becomes of the rows that the snapshot lacks. */
  public enum Missing {
    /** They are deleted, unless a foreign key would carry that to other rows. */
    DELETE,
    /** They are deleted, whatever follows. */
    CASCADE,
    KEEP
  }

  /** Why so many of the rows must not go; nothing if they may. */
  public Optional<String> excess(long deleted, long rows) {
    return deleted > TOLERATED && deleted > maxDeleted * (double) rows
        ? Optional.of(
            "the sync would delete "
                + deleted
                + " of "
                + rows
                + " rows, a share above "
                + maxDeleted
                + " (max-deleted). See whether the snapshot is whole; if it is, set max-deleted = 1")
        : Optional.empty();
  }
}
