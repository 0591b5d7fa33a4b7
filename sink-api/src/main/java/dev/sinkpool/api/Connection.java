package dev.sinkpool.api;

/**
 * A live link to a target, through which records are sent and then committed.
 *
 * <p><b>Threads.</b> One thread uses a connection at a time, though not always the same one. The
 * pool orders the hand-over, so an implementation needs no locks. Only {@link #cancel} comes from
 * the side.
 *
 * <p><b>Failures.</b> Every method reports failure as a {@link SinkException} of the right kind;
 * any other exception counts as fatal. After a {@link BadRecordException} the connection goes on
 * working. After any other, only {@link #close} is called.
 *
 * <p>For a server that has no transactions, extend {@link RequestConnection}.
 *
 * <p><b>Deadlines.</b> No method waits for the target without a limit.
 *
 * @param <T> the type of the records
 */
public interface Connection<T> extends AutoCloseable {

  /**
   * Takes one record. It may stay in a buffer until the next flush.
   *
   * @throws BadRecordException if this very record cannot be written; nothing of it is kept, and
   *     earlier records are unaffected
   */
  void send(T record);

  /**
   * Hands every record sent so far to the target and frees the buffers. It promises nothing about
   * durability.
   *
   * @throws BadRecordException if the target refused one of the records sent since the last flush.
   *     Those records are then all withdrawn, or else harmless to send again, because the caller
   *     finds the bad one by sending them again in halves. Earlier flushes are unaffected.
   */
  void flush();

  /**
   * The flush that the pool calls: it delivers the good records, in their order, and rejects the
   * bad ones. By default it finds those by sending the caller's objects again in halves. Override
   * it only if you keep copies of the records, and can search in those.
   *
   * @return true; or, if {@link Unflushed#moreMayFollow} and later records could mend a refusal,
   *     false to keep all of these for the next flush
   */
  default boolean flush(Unflushed<T> records) {
    try {
      flush();
    } catch (BadRecordException refusal) {
      BadRecordSearch.bySendingAgain(this, records, refusal);
    }
    return true;
  }

  /**
   * Flushes, and returns once every record is as durable as the target can make it. The connection
   * is then ready for more.
   */
  void commit();

  /**
   * The encoded size of the records sent since the last flush, which bounds memory; 0 if unknown.
   */
  default long unflushedBytes() {
    return 0;
  }

  /**
   * Whether the target is still there. Asked, between commits, before an idle connection is reused.
   */
  boolean isAlive();

  /**
   * Makes a call that is waiting for the target fail, since its task has been killed. It comes from
   * another thread, perhaps more than once, and must not block. Only {@link #close} follows. By
   * default the call runs into its own timeout.
   */
  default void cancel() {}

  /**
   * The client object underneath, for look-ups.
   *
   * @throws FatalException if this connection offers none of that type
   */
  default <C> C unwrap(Class<C> type) {
    if (type.isInstance(this)) {
      return type.cast(this);
    }
    throw new FatalException(getClass().getSimpleName() + " offers no " + type.getName());
  }

  /**
   * Releases the link. It never commits: uncommitted records are rolled back where the target has
   * transactions, and elsewhere may or may not have arrived. It throws nothing, and a second call
   * does nothing.
   */
  @Override
  void close();
}
