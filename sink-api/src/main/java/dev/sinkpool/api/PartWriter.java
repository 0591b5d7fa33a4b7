package dev.sinkpool.api;

import java.util.function.BooleanSupplier;
import java.util.function.LongFunction;

/**
 * Writes one part of a stage.
 *
 * @param connection is sent the records, flushed and committed like any other. It is never closed,
 *     so it works on the link of the connection whose {@link Committer} has made it.
 * @param receipt makes the receipt, between the last flush and the commit, from the number of
 *     records that the part has
 * @param claim is for a stage in which the attempts at a part share one place. It takes the part
 *     for this attempt, in the open transaction, or gives false if another has committed it.
 * @param <T> the type of the records
 * @param <R> the type of the receipt
 */
public record PartWriter<T, R>(
    Connection<T> connection, LongFunction<R> receipt, BooleanSupplier claim) {
  /** A writer to a place that no other attempt writes to. */
  public PartWriter(Connection<T> connection, LongFunction<R> receipt) {
    this(connection, receipt, () -> true);
  }
}
