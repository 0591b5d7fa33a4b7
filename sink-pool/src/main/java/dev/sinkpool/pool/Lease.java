package dev.sinkpool.pool;

import dev.sinkpool.api.BadRecordException;

/**
 * The use of one pooled connection, by one thread. Always close it.
 *
 * <p>It flushes by itself at the sink's flush limits, and finds bad records among good ones. Once a
 * method has thrown, the lease is spent: nothing can be committed through it, even if the exception
 * was caught.
 *
 * <p>Do not implement this interface; it may gain methods.
 *
 * @param <T> the type of the records
 */
public interface Lease<T> extends AutoCloseable {

  /**
   * Takes a record. The transports of this project copy it, so its object may be reused.
   *
   * @throws BadRecordException if this or an earlier record is bad, and the sink has no dead
   *     letters
   */
  void send(T record);

  /** Makes the dead letters durable, then the records. The lease can go on afterwards. */
  void commit();

  /** Gives up the records since the last commit, and closes the lease. */
  void rollback();

  /**
   * The client object underneath, such as a {@code java.sql.Connection}. Valid until the lease is
   * closed.
   */
  <C> C unwrap(Class<C> type);

  /**
   * Gives the connection back. Uncommitted work is rolled back, by closing the connection. A second
   * call does nothing.
   *
   * @throws IllegalStateException if records were sent, and neither {@link #commit} nor {@link
   *     #rollback} has followed
   */
  @Override
  void close();
}
