package dev.sinkpool.jdbc.internal.connection;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.BadRecordSearch;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.NewTable;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.jdbc.internal.buffer.BatchFlusher;
import dev.sinkpool.jdbc.internal.buffer.RecordBuffer;
import dev.sinkpool.jdbc.internal.buffer.TableBuffer;
import dev.sinkpool.jdbc.internal.ledger.JdbcLedger;
import dev.sinkpool.jdbc.internal.load.DirectLoad;
import dev.sinkpool.jdbc.internal.load.JdbcStaging;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.session.Transaction;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.target.Destination;
import dev.sinkpool.jdbc.internal.target.KnownTable;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Collects records in a {@link RecordBuffer}, and at each flush writes them through a {@link
 * BatchFlusher}.
 */
final class JdbcConnection<T> implements JdbcFactory.Connection<T> {
  private final Session session;
  private final RecordBuffer<T> buffer;
  private final Transaction transaction;
  private final BatchFlusher flusher;
  private final @Nullable String ledgerSchema;
  private @Nullable JdbcLedger ledger;
  private @Nullable Slice slice;
  private @Nullable DirectLoad load;
  private BadRecordSearch.@Nullable Refusal refusal;
  private boolean begun;
  private boolean hasRunUsersCode;

  private boolean canRollBack;
  private boolean broken;
  private boolean leavesCounters;
  private boolean isInDoubt;
  private boolean closed;

  JdbcConnection(Session session, RecordBuffer<T> buffer, @Nullable String ledgerSchema) {
    this.session = session;
    this.buffer = buffer;
    this.transaction = session.transaction();
    this.flusher = new BatchFlusher(session, buffer);
    this.ledgerSchema = ledgerSchema;
  }

  Session session() {
    return session;
  }

  @Override
  public void serve(String sink, boolean outlivesBadRecords) {
    attempt(() -> session.workFor(sink));
    transaction.outliveBadRecords(outlivesBadRecords);
    leavesCounters = false;
    buffer.ownNumbers().clear();
    ledger = null; // Its table may have been dropped since the last lease.
  }

  @Override
  public boolean hasRunUsersCode() {
    return hasRunUsersCode;
  }

  @Override
  public Locks locks() {
    try {
      Locks locks =
          !isAtomic()
              ? Locks.NONE
              : buffer.table().isEmpty() ? Locks.WHOLE : session.call(buffer.table().get()::locks);
      transaction.endIfIdle();
      return locks;
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  @Override
  public void send(T record) {
    dropWithdrawn();
    if (!begun) {
      attempt(this::beginRecords);
    }
    try {
      buffer.add(record);
      if (slice != null) {
        slice.requireOfLast(session.store());
      }
      if (!canRollBack) {
        writeAtOnce();
      }
    } catch (SQLException e) {
      throw failure(e, true);
    }
  }

  private void beginRecords() throws SQLException {
    session.run(buffer::begin);
    transaction.endIfIdle();
    canRollBack = table().filter(table -> table.has(Table.Trait.NO_ROLLBACK)).isEmpty();
    begun = true;
    hasRunUsersCode |= table().map(table -> table.has(Table.Trait.TRIGGERS)).orElse(true);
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
    dropWithdrawn();
    if (buffer.size() > 0) {
      attempt(() -> refusal = flusher.writeAll());
      if (refusal != null) {
        throw refusal.reason();
      }
      buffer.clear();
    }
  }

  @Override
  public boolean isolate(Withdrawn<T> records, boolean moreMayFollow) {
    BadRecordSearch.Refusal ofAll = requireNonNull(refusal, "no flush was refused");
    refusal = null;
    try {
      boolean done =
          flusher.isolate(
              ofAll,
              moreMayFollow,
              (index, reason) ->
                  records.reject(index, buffer.shown(index, records.sent(index)), reason));
      if (done) {
        buffer.clear();
      }
      return done;
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  /** A caller that does not isolate sends the records of a refused flush again itself. */
  private void dropWithdrawn() {
    if (refusal != null) {
      refusal = null;
      buffer.clear();
    }
  }

  @Override
  public void commit() {
    flush();
    attempt(
        () -> {
          session.run(() -> session.dialect().beforeCommit(session));
          requireUnaltered();
          moveOwnCounters();
        });
    try {
      transaction.commit();
    } catch (SQLException e) {
      // Only a server that is still there can have answered with a refusal.
      isInDoubt = String.valueOf(e.getSQLState()).matches("08...|40003") || !session.isAlive();
      throw failure(e, false);
    }
  }

  private void moveOwnCounters() {
    if (!leavesCounters && !buffer.ownNumbers().isEmpty()) {
      moveCounters(buffer.ownNumbers());
      buffer.ownNumbers().clear();
    }
  }

  @Override
  public void leaveCounters() {
    leavesCounters = true;
  }

  @Override
  public Map<String, Long> ownNumbers() {
    return Map.copyOf(buffer.ownNumbers());
  }

  @Override
  public void moveCounters(Map<String, Long> highest) {
    attempt(() -> session.dialect().moveCounters(session, table().orElseThrow(), highest));
  }

  @Override
  public boolean showsRepeatOf(Schema schema) {
    KnownTable known = buffer.table().orElseThrow();
    return known.settings().rules().mode() != Mode.DELETE
        && known.settings().toFields() == Destination.AsTheyAre.FIELDS
        && answer(known::mapping).storing(schema).showsRepeat();
  }

  @Override
  public boolean makesUpKeys() {
    return answer(buffer.table().orElseThrow()::mapping).makesUpKeys();
  }

  @Override
  public boolean isInDoubt() {
    return isInDoubt;
  }

  @Override
  public boolean showsRepeat() {
    return buffer.showsRepeat();
  }

  @Override
  public String transactionId() {
    return answer(() -> session.dialect().transactionId(session));
  }

  @Override
  public Fate fateOf(String transactionId) {
    Fate fate = answer(() -> session.dialect().fateOf(session, transactionId));
    attempt(transaction::endIfIdle);
    return fate;
  }

  private void requireUnaltered() throws SQLException {
    if (begun
        && session.dialect().sendsUntypedBytes()
        && buffer.table().isPresent()
        && buffer.table().get().isStale()) {
      throw new TransientException("the table was altered during the write");
    }
    begun = false;
  }

  @Override
  public long unflushedBytes() {
    return refusal == null ? buffer.unflushedBytes() : 0;
  }

  @Override
  public boolean isAlive() {
    return !broken && session.isAlive();
  }

  @Override
  public Ledger ledger() {
    if (ledger == null) {
      attempt(
          () ->
              session.run(
                  () -> {
                    if (!isAtomic()) {
                      throw LoadTarget.lacksTransactions("exactly-once");
                    }
                    ledger = newLedger().opened();
                  }));
    }
    return requireNonNull(ledger);
  }

  private JdbcLedger newLedger() throws SQLException {
    return new JdbcLedger(session, table(), keepsRecords(), ledgerSchema);
  }

  private boolean keepsRecords() {
    return buffer.table().filter(known -> !known.settings().rules().deletes()).isPresent();
  }

  @Override
  public boolean canRollBack() {
    return answer(this::isAtomic);
  }

  @Override
  public Optional<Schema> schema() {
    return buffer.table().isEmpty() ? Optional.empty() : answer(buffer.table().get()::schema);
  }

  @Override
  public void prepare(@Nullable Schema schema) {
    provide(schema);
  }

  @Override
  public boolean provide(@Nullable Schema schema) {
    boolean hasCreated =
        buffer.table().isPresent() && answer(() -> buffer.table().get().prepare(schema));
    if (hasCreated) {
      attempt(() -> session.run(newLedger()::noteCreation));
    }
    return hasCreated;
  }

  @Override
  public NewTable newTable() {
    return new JdbcNewTable(session, buffer.table().orElseThrow());
  }

  @Override
  public void clear() {
    begin(Load.OVERWRITE);
  }

  @Override
  public void begin(Load whole) {
    attempt(
        () -> {
          beginRecords();
          load = new DirectLoad(session, whole);
          if (buffer.table().isEmpty() && !whole.has(Load.Trait.REPLACES)) {
            load.begin();
          } else {
            Slice required = load.begin(target(whole), whole);
            slice = whole.where() == null ? null : required;
          }
          transaction.gainedWork();
        });
  }

  @Override
  public void end() {
    attempt(
        () -> {
          requireUnaltered();
          moveOwnCounters(); // The user's statements may insert rows.
          requireNonNull(load).end();
        });
    load = null;
    slice = null;
  }

  @Override
  public Staging<T> staging() {
    return new JdbcStaging<>(
        session,
        new JdbcStaging.Owner<>() {
          @Override
          public boolean hasTable() {
            return buffer.table().isPresent();
          }

          @Override
          public LoadTarget target(Load whole) {
            return JdbcConnection.this.target(whole);
          }

          @Override
          public LoadingConnection<T> into(Table stage, @Nullable Slice required) {
            var staging =
                new JdbcConnection<>(session, ((TableBuffer<T>) buffer).into(stage), null);
            staging.slice = required;
            return staging;
          }

          @Override
          public void noteSwap(Table table, StagingDialect dialect) throws SQLException {
            new JdbcLedger(session, Optional.of(table), keepsRecords(), ledgerSchema)
                .noteSwap(dialect);
          }
        });
  }

  private LoadTarget target(Load whole) {
    hasRunUsersCode |= whole.hasStatements();
    return new LoadTarget(
        session,
        buffer
            .table()
            .orElseThrow(
                () ->
                    new FatalException("with your own statement, there is no table to overwrite")),
        this::ledger);
  }

  private boolean isAtomic() throws SQLException {
    return table().filter(table -> table.has(Table.Trait.NO_ROLLBACK)).isEmpty()
        && session.hasSavepoints();
  }

  private Optional<Table> table() throws SQLException {
    return buffer.table().isEmpty() ? Optional.empty() : Optional.of(buffer.table().get().table());
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    transaction.share();
    return type.isInstance(session.jdbc())
        ? type.cast(session.jdbc())
        : JdbcFactory.Connection.super.unwrap(type);
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      session.close(broken);
    }
  }

  private void attempt(Session.Step step) {
    try {
      step.run();
    } catch (SQLException e) {
      throw failure(e, false);
    }
  }

  private <V> V answer(Session.Call<V> question) {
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
