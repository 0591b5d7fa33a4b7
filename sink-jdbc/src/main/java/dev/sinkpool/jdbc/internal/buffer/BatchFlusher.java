package dev.sinkpool.jdbc.internal.buffer;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.BadRecordSearch;
import dev.sinkpool.api.BadRecordSearch.Refusal;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.session.Transaction;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Writes the records of a {@link RecordBuffer}, and finds the bad ones with a {@link
 * BadRecordSearch} when the server refuses them.
 *
 * <p>Deferred constraints are checked after each flush, since a failure at commit cannot be traced
 * to a record. A record that breaks one is bad only if the records after it do not mend that.
 */
public final class BatchFlusher {
  /** How much is held back, in the hope that later records mend a deferred constraint. */
  private static final long MOST_HELD_BYTES = 32 << 20;

  /**
   * How many records from a culprit on are tried together, when bad ones must be found among them.
   */
  private static final int[] LOOK_AHEAD = {2, 3, 4, 6, 8, 16, 64, 256, 1024};

  private final Session session;
  private final Transaction transaction;
  private final RecordBuffer<?> buffer;

  /** Whether the last write got as far as the check of deferred constraints. */
  private boolean checking;

  /** The end of the records that a search has written together, to mend such a constraint. */
  private int mendedUntil;

  public BatchFlusher(Session session, RecordBuffer<?> buffer) {
    this.session = session;
    this.transaction = session.transaction();
    this.buffer = buffer;
  }

  /** Writes all of the records, or none and says why. */
  public @Nullable Refusal writeAll() throws SQLException {
    return write(0, buffer.size(), true);
  }

  /** Writes the good records and rejects the others; or returns false, to wait for more. */
  public boolean isolate(
      Refusal refusal, boolean moreMayFollow, BiConsumer<Integer, BadRecordException> reject)
      throws SQLException {
    if (deferredCheck().isEmpty()) {
      search(refusal, false, reject);
      return true;
    }
    Savepoint start = transaction.mark();
    Map<Integer, BadRecordException> bad = new TreeMap<>();
    search(null, false, bad::put);
    boolean consistent = transaction.attempt(() -> session.execute(deferredCheck())) == null;
    boolean mayWait = moreMayFollow && buffer.unflushedBytes() < MOST_HELD_BYTES;
    // A tree's rows can come in any order, so past the limit only the commit can judge them.
    if (consistent
        || (moreMayFollow
            && !mayWait
            && buffer.table().orElseThrow().table().has(Table.Trait.DEFERRED_SELF_REFERENCE))) {
      transaction.keep(start);
      bad.forEach(reject);
      return true;
    }
    transaction.undo(start);
    if (mayWait) {
      return false;
    }
    SinkException earlier = transaction.attempt(() -> session.execute(deferredCheck()));
    if (earlier != null) {
      throw new FatalException(
          "a deferred constraint is violated by a record that is too far back to be found: "
              + earlier.getMessage(),
          earlier);
    }
    search(null, true, reject);
    return true;
  }

  private void search(
      @Nullable Refusal ofAll, boolean checked, BiConsumer<Integer, BadRecordException> reject)
      throws SQLException {
    mendedUntil = 0;
    BadRecordSearch.run(
        buffer.size(),
        buffer.size() == 1 ? null : ofAll,
        (from, until) -> writeRest(from, until, checked),
        reject);
  }

  private @Nullable Refusal writeRest(int from, int until, boolean checked) throws SQLException {
    Refusal refusal =
        until > mendedUntil ? write(Math.max(from, mendedUntil), until, checked) : null;
    if (refusal != null && checking && until - from == 1) {
      mendedUntil = writeWithSuccessors(from);
    }
    return until > mendedUntil ? refusal : null;
  }

  /**
   * Returns the end of the records that could be written together; their start if there are none.
   */
  private int writeWithSuccessors(int from) throws SQLException {
    int until = from + 1;
    for (int i = 0; i < LOOK_AHEAD.length && until < buffer.size(); i++) {
      until = Math.min(buffer.size(), from + LOOK_AHEAD[i]);
      if (write(from, until, true) == null) {
        return until;
      }
    }
    return from;
  }

  private @Nullable Refusal write(int from, int until, boolean checked) throws SQLException {
    // Later records may mend a deferred constraint, so with no way back only the commit checks it.
    boolean canUndo = transaction.canUndo();
    SinkException failure = attempt(() -> buffer.write(from, until), checked && canUndo);
    if (failure == null) {
      return null;
    }
    Session.Step fallback =
        checking || !canUndo ? null : buffer.fallbackWrite(from, until, failure).orElse(null);
    if (fallback != null) {
      SinkException second = attempt(fallback, checked);
      if (second == null) {
        return null;
      }
      failure =
          second instanceof BadRecordException && (checking || failure instanceof FatalException)
              ? second
              : failure;
    }
    if (until - from == buffer.size()
        && buffer.table().isPresent()
        && session.call(buffer.table().get()::isStale)) {
      throw new TransientException("the table was altered during the write");
    }
    if (failure instanceof BadRecordException && !canUndo) {
      throw new FatalException(
          "the server refuses one of the last "
              + buffer.size()
              + " records, or them together: "
              + failure.getMessage()
              + ". A transaction has only "
              + Transaction.MOST_SAVEPOINTS
              + " savepoints for trying them one by one, unless dead-letter-dir or dead-letter-table is set",
          failure);
    }
    if (failure instanceof BadRecordException reason) {
      return new Refusal(reason, checking ? -1 : buffer.suspect());
    }
    throw failure;
  }

  private @Nullable SinkException attempt(Session.Step writing, boolean checked)
      throws SQLException {
    checking = false;
    return transaction.attempt(
        () -> {
          writing.run();
          if (checked && !deferredCheck().isEmpty()) {
            checking = true;
            session.execute(deferredCheck());
          }
        });
  }

  private String deferredCheck() throws SQLException {
    return buffer.table().isEmpty() ? "" : buffer.table().get().table().deferredCheck();
  }
}
