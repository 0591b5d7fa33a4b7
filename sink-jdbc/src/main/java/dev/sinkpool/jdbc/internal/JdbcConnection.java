package dev.sinkpool.jdbc.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/**
 * Transactions over an {@link Output}. Each flush can be undone on its own: the first of a
 * transaction by rolling it all back, and later ones by a savepoint.
 */
final class JdbcConnection<T> implements LedgerConnection<T> {
  private final Session session;
  private final Output<T> output;
  private final @Nullable String ledgerSchema;
  private @Nullable JdbcLedger ledger;
  private @Nullable Savepoint savepoint;
  private boolean begun;
  private boolean holdsWork;
  private boolean unflushed;
  private boolean broken;
  private boolean closed;

  JdbcConnection(Session session, Output<T> output, @Nullable String ledgerSchema) {
    this.session = session;
    this.output = output;
    this.ledgerSchema = ledgerSchema;
  }

  @Override
  public void send(T record) {
    if (!unflushed) {
      startChunk();
    }
    try {
      output.add(record);
    } catch (SQLException e) {
      throw failure(e, true);
    }
  }

  private void startChunk() {
    attempt(
        () -> {
          if (!begun) {
            output.begin();
          }
          begun = true;
          if (holdsWork && canRollBack()) {
            releaseSavepoint();
            savepoint = session.jdbc().setSavepoint();
          }
        });
    unflushed = true;
  }

  private void releaseSavepoint() throws SQLException {
    try {
      if (savepoint != null) {
        session.jdbc().releaseSavepoint(savepoint);
      }
    } catch (SQLFeatureNotSupportedException e) {
      // Such a database frees its savepoints at commit.
    }
  }

  @Override
  public void flush() {
    if (!unflushed) {
      return;
    }
    unflushed = false;
    try {
      session.run(output::flush);
      holdsWork = true;
    } catch (SQLException e) {
      SinkException failure = session.translate(e, true);
      if (failure instanceof TransientException) {
        throw failure(e, false);
      }
      undoChunk(failure);
      throw failure;
    }
  }

  private void undoChunk(SinkException failure) {
    try {
      session.run(
          () -> {
            if (savepoint != null) {
              session.jdbc().rollback(savepoint);
            } else {
              session.jdbc().rollback();
              begun = false;
            }
            requireCurrentTable();
          });
    } catch (SQLException e) {
      SinkException second = failure(e, false);
      throw failure instanceof FatalException ? failure : second;
    }
  }

  private void requireCurrentTable() throws SQLException {
    if (output.isStale()) {
      throw new TransientException("the table was altered during the write");
    }
  }

  @Override
  public void commit() {
    flush();
    attempt(
        () -> {
          session.dialect().beforeCommit(session);
          if (begun && session.dialect().sendsUntypedBytes()) {
            requireCurrentTable();
          }
          session.jdbc().commit();
        });
    savepoint = null;
    begun = false;
    holdsWork = false;
  }

  @Override
  public long unflushedBytes() {
    return output.unflushedBytes();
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
              ledger =
                  new JdbcLedger(session, output.table(), ledgerSchema, () -> holdsWork = true));
    }
    return requireNonNull(ledger);
  }

  private boolean canRollBack() {
    return output.table().filter(table -> table.has(Table.Trait.NO_ROLLBACK)).isEmpty();
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    holdsWork = true;
    return type.isInstance(session.jdbc())
        ? type.cast(session.jdbc())
        : LedgerConnection.super.unwrap(type);
  }

  @Override
  public void close() {
    if (!closed) {
      closed = true;
      session.close(broken || unflushed); // in the middle of a COPY, perhaps
    }
  }

  private void attempt(Session.Step step) {
    try {
      session.run(step);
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
