package dev.sinkpool.jdbc.internal.table;

/**
 * What a database can do at all, whatever the column.
 *
 * @param storesLongTimes whether a time may be negative, or longer than a day
 * @param findsConflicts whether an upsert finds its row without being given the key
 */
public record Limits(
    boolean storesNul,
    boolean storesNaN,
    boolean storesInfiniteTimes,
    boolean storesLongTimes,
    boolean findsConflicts) {}
