package dev.sinkpool.api;

import java.io.Serializable;

/**
 * What a load has done to the rows of its target.
 *
 * @param deleted those that were only marked as deleted too
 * @param unchanged the records that have changed no row
 */
public record Changes(long inserted, long updated, long deleted, long unchanged)
    implements Serializable {
  public static final Changes NONE = new Changes(0, 0, 0, 0);

  @Override
  public String toString() {
    return inserted
        + " inserted, "
        + updated
        + " updated, "
        + deleted
        + " deleted, "
        + unchanged
        + " unchanged";
  }
}
