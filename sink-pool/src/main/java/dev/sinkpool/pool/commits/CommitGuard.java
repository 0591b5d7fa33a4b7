package dev.sinkpool.pool.commits;

/** Keeps a lease from committing what another attempt has committed. The defaults guard nothing. */
public interface CommitGuard {
  /** Whether the record at a position is committed already, and must be left out. */
  default boolean covers(long position) {
    return false;
  }

  /**
   * Throws if another attempt has got in first. It comes before a search for bad records, since
   * good ones collide with that attempt's rows.
   */
  default void requireFirst() {}

  /**
   * Takes what keeps other attempts out. It comes before the dead letters are committed, and may
   * wait.
   */
  default void lock() {}

  /** Runs the connection's commit, unless another attempt has got in first. */
  default void commit(Counts counts, Runnable commit) {
    commit.run();
  }
}
