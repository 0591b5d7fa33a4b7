package dev.sinkpool.jdbc.internal.table;

/** What a database can store at all, whatever the column. */
public record Limits(boolean storesNul, boolean storesNaN, boolean storesInfiniteTimes) {}
