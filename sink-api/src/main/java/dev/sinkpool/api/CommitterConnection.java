package dev.sinkpool.api;

/**
 * A connection of a {@link CommitterFactory}.
 *
 * @param <T> the type of the records
 */
public interface CommitterConnection<T> extends Connection<T> {
  /** The committer, which works through this connection and shares its transactions. */
  Committer<T, ?, ?> committer();
}
