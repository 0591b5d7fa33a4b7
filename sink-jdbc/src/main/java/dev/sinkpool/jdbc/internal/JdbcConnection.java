package dev.sinkpool.jdbc.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.IsolatingConnection;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/** Collects records in an {@link Output}, and at each flush writes them through a {@link Sieve}. */
final class JdbcConnection<T> implements LedgerConnection<T>, IsolatingConnection<T> {
  private final Session session;
  private final Output<T> output;
  private final Transaction transaction;
  private final Sieve sieve;
  private final @Nullable String ledgerSchema;
  private @Nullable JdbcLedger ledger;
  private Sieve.@Nullable Refusal refusal;
  private boolean begun;
  private boolean canRollBack;
  private boolean broken;
  private boolean closed;

  JdbcConnection(Session session, Output<T> output, @Nullable String ledgerSchema) {
    this.session = session;
    this.output = output;
    this.transaction = new Transaction(session);
    this.sieve = new Sieve(session, transaction, output);
    this.ledgerSchema = ledgerSchema;
  }

  @Override
  public void send(T record) {
    dropWithdrawn();
    if (!begun) {
      attempt(() -> session.run(output::begin));
      canRollBack = canRollBack();
      begun = true;
    }
    try {
      output.add(record);
      if (!canRollBack) {
        writeAtOnce();
      }
    } catch (SQLException e) {
      throw failure(e, true);
    }
  }

  /** A refused batch could not be withdrawn, so each row must answer for itself. */
  private void writeAtOnce() throws SQLException {
    try {
      session.run(() -> output.write(0, 1));
    } finally {
      output.clear();
    }
  }

  @Override
  public void flush() {
    dropWithdrawn();
    if (output.size() > 0) {
      attempt(() -> refusal = sieve.writeAll());
      if (refusal != null) {
        throw refusal.reason();
      }
      output.clear();
    }
  }

  @Override
  public boolean isolate(Withdrawn<T> records, boolean moreMayFollow) {
    Sieve.Refusal ofAll = requireNonNull(refusal, "no flush was refused");
    refusal = null;
    try {
      boolean done =
          sieve.sift(
              ofAll,
              moreMayFollow,
              (index, reason) ->
                  records.reject(index, output.shown(index, records.sent(index)), reason));
      if (done) {
        output.clear();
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
      output.clear();
    }
  }

  @Override
  public void commit() {
    flush();
    attempt(
        () -> {
          session.run(() -> session.dialect().beforeCommit(session));
          if (begun && session.dialect().sendsUntypedBytes() && output.isStale()) {
            throw new TransientException("the table was altered during the write");
          }
          transaction.commit();
        });
    begun = false;
  }

  @Override
  public long unflushedBytes() {
    return refusal == null ? output.unflushedBytes() : 0;
  }

  @Override
  public boolean isAlive() {
    return !broken && session.isAlive();
  }

  @Override
  public Ledger ledger() {
    if (!canRollBack()) {
      throw new FatalException(
          "exactly-once needs transactions and savepoints, which this table's engine lacks");
    }
    if (ledger == null) {
      attempt(
          () ->
              session.run(
                  () ->
                      ledger =
                          new JdbcLedger(
                              session, output.table(), ledgerSchema, transaction::gainedWork)));
    }
    return requireNonNull(ledger);
  }

  private boolean canRollBack() {
    return output.table().filter(table -> table.has(Table.Trait.NO_ROLLBACK)).isEmpty();
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    transaction.share();
    return type.isInstance(session.jdbc())
        ? type.cast(session.jdbc())
        : LedgerConnection.super.unwrap(type);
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

  private SinkException failure(SQLException cause, boolean mayBeBadRecord) {
    SinkException failure = session.translate(cause, mayBeBadRecord);
    broken |= !(failure instanceof BadRecordException);
    return failure;
  }
}
