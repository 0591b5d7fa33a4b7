package dev.sinkpool.spark;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * What a write of {@link Sinkpool} has done, or a dry run would do. The last four counts are null
 * where they are unknown, as after an upsert that is not atomic or an overwrite that swaps its
 * table.
 *
 * @param written the records that the target has taken, whether or not they have changed it
 * @param rejected the dead letters
 * @param deleted the rows that were deleted, or marked as deleted
 * @param unchanged the records that have changed no row
 */
public record WriteResult(
    long written,
    long rejected,
    @Nullable Long inserted,
    @Nullable Long updated,
    @Nullable Long deleted,
    @Nullable Long unchanged)
    implements Serializable {}
