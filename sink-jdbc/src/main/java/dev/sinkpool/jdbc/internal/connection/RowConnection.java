package dev.sinkpool.jdbc.internal.connection;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.BadRecordSearch;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.Unflushed;
import dev.sinkpool.jdbc.internal.buffer.BatchFlusher;
import dev.sinkpool.jdbc.internal.buffer.RecordBuffer;
import dev.sinkpool.jdbc.internal.buffer.TableBuffer;
import dev.sinkpool.jdbc.internal.load.KeptKeys;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Collects records in a {@link RecordBuffer}, and at each flush writes them through a {@link
 * BatchFlusher}.
 */
class RowConnection<T> implements Connection<T> {
  final Session session;
  final RecordBuffer<T> buffer;

  /** What each row must lie in, if anything. */
  @Nullable Slice slice;

  /** Null unless the rows go to the stage of a sync that has dead letters. */
  @Nullable KeptKeys keptKeys;

  /** Whether a commit leaves the table's counters where they are. */
  boolean leavesCounters;

  boolean hasRunUsersCode;
  boolean isInDoubt;
  private final BatchFlusher flusher;
  private boolean begun;
  private boolean isAtomic;
  private boolean broken;
  private boolean closed;

  RowConnection(Session session, RecordBuffer<T> buffer) {
    this.session = session;
    this.buffer = buffer;
    this.flusher = new BatchFlusher(session, buffer);
  }

  @Override
  public void send(T record) {
    if (!begun) {
      attempt(this::beginRecords);
    }
    try {
      add(record);
      if (slice != null) {
        slice.requireOfLast(session.store());
      }
      if (!isAtomic) {
        writeAtOnce();
      }
    } catch (SQLException e) {
      throw failure(e, true);
    }
  }

  private void add(T record) throws SQLException {
    if (keptKeys == null) {
      buffer.add(record);
      return;
    }
    keptKeys.writeIfMany();
    try {
      buffer.add(record);
    } catch (BadRecordException e) {
      var rows = (TableBuffer<T>) buffer;
      keptKeys.add(rows.fieldsOf(record), rows.table().orElseThrow().mapping());
      throw e;
    }
  }

  private void reject(Unflushed<T> records, int index, BadRecordException reason) {
    if (keptKeys != null) {
      keptKeys.add(session.store().rows(index, index + 1));
    }
    records.reject(index, buffer.shown(index, records.sent(index)), reason);
  }

  void beginRecords() throws SQLException {
    session.run(buffer::begin);
    session.transaction().endIfIdle();
    isAtomic = tableRollsBack();
    begun = true;
    hasRunUsersCode |= described().map(table -> table.has(Table.Trait.TRIGGERS)).orElse(true);
  }

  /** A refused batch could not be withdrawn, so each row must answer for itself. */
  private void writeAtOnce() throws SQLException {
    try {
      session.run(() -> buffer.write(0, 1));
    } finally {
      buffer.clear();
    }
  }

  @Override
  public void flush() {
    BadRecordSearch.Refusal refusal = writeAll();
    buffer.clear();
    if (refusal != null) {
      throw refusal.reason();
    }
  }

  @Override
  public boolean flush(Unflushed<T> records) {
    BadRecordSearch.Refusal refusal = writeAll();
    if (refusal != null) {
      records.beginSearch();
      if (!answer(
          () ->
              flusher.isolate(
                  refusal,
                  records.moreMayFollow(),
                  (index, reason) -> reject(records, index, reason)))) {
        return false;
      }
    }
    buffer.clear();
    return true;
  }

  private BadRecordSearch.@Nullable Refusal writeAll() {
    try {
      return buffer.size() == 0 ? null : flusher.writeAll();
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  @Override
  public void commit() {
    flush();
    attempt(
        () -> {
          if (keptKeys != null) {
            keptKeys.write();
          }
          session.run(() -> session.dialect().beforeCommit(session));
          endRecords();
        });
    try {
      session.transaction().commit();
    } catch (SQLException e) {
      // Only a server that is still there can have answered with a refusal.
      isInDoubt = String.valueOf(e.getSQLState()).matches("08...|40003") || !session.isAlive();
      throw failure(e, false);
    }
  }

  /** Follows the last flush of a transaction. */
  void endRecords() throws SQLException {
    if (begun
        && session.dialect().sendsUntypedBytes()
        && buffer.table().isPresent()
        && buffer.table().get().isStale()) {
      throw new TransientException("the table was altered during the write");
    }
    begun = false;
    if (!leavesCounters && !buffer.ownNumbers().isEmpty()) {
      session.dialect().moveCounters(session, described().orElseThrow(), buffer.ownNumbers());
      buffer.ownNumbers().clear();
    }
  }

  boolean tableRollsBack() throws SQLException {
    return described().filter(table -> table.has(Table.Trait.NO_ROLLBACK)).isEmpty();
  }

  /** The table; nothing for the user's own statement. */
  Optional<Table> described() throws SQLException {
    return buffer.table().isEmpty() ? Optional.empty() : Optional.of(buffer.table().get().table());
  }

  @Override
  public long unflushedBytes() {
    return buffer.unflushedBytes();
  }

  @Override
  public boolean isAlive() {
    return !broken && session.isAlive();
  }

  @Override
  public void cancel() {
    session.cancel();
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      session.close(broken);
    }
  }

  void attempt(Session.Step step) {
    try {
      step.run();
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  <V> V answer(Session.Call<V> question) {
    try {
      return question.call();
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  private SinkException failure(SQLException cause, boolean mayBeBadRecord) {
    SinkException failure = session.translate(cause, mayBeBadRecord);
    broken |= !(failure instanceof BadRecordException);
    return failure;
  }
}
