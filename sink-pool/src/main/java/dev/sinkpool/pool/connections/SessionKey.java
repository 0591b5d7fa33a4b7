package dev.sinkpool.pool.connections;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The key of commons-pool2's keyed pool. Only its id counts.
 *
 * @param id a login; or a sink's id, for the sessions that serve no other
 * @param source gives the pool's factory a session, if none is idle
 */
record SessionKey(String id, PoolSpec<?> borrower, Supplier<PooledSession> source) {
  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof SessionKey that && id.equals(that.id);
  }

  @Override
  public int hashCode() {
    return id.hashCode();
  }

  @Override
  public String toString() {
    return id;
  }
}
