package dev.sinkpool.jdbc.internal.table;

import java.time.Duration;

/**
 * What a database can do at all, whatever the column.
 *
 * @param storesNaNDecimals whether a decimal may be NaN or infinite too
 * @param longestTime the most that a time may be; if that is more than a day, it may be negative
 *     too
 * @param findsConflicts whether an upsert finds its row without being given the key
 */
public record Limits(
    boolean storesNul,
    boolean storesNaN,
    boolean storesNaNDecimals,
    boolean storesInfiniteTimes,
    Duration longestTime,
    boolean findsConflicts) {}
