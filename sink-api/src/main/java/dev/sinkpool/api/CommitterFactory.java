package dev.sinkpool.api;

import java.util.Set;

/**
 * A factory for a target that can take a {@link Load}: an overwrite, or an append that is atomic.
 *
 * @param <T> the type of the records
 */
public interface CommitterFactory<T> extends ConnectionFactory<T> {
  @Override
  CommitterConnection<T> open();

  /** What its {@link Committer} can do. A write that needs more is refused before it begins. */
  Set<Load.Feature> features();
}
