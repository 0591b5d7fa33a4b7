package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.sql.SQLException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/**
 * The open transaction of a session, in which a step can be tried and undone: the first by rolling
 * everything back, and later ones by a savepoint.
 */
final class Transaction {
  private final Session session;

  private boolean holdsWork;
  private boolean shared;

  Transaction(Session session) {
    this.session = session;
  }

  /** Notes work that must outlive a step that is undone. */
  void gainedWork() {
    holdsWork = true;
  }

  /** From now on the user can add work at any time, unseen. */
  void share() {
    shared = true;
  }

  /**
   * Runs the step. If the server refuses it and the session lives on, undoes it and returns why.
   */
  @Nullable SinkException attempt(Session.Step step) throws SQLException {
    Savepoint start = mark();
    try {
      session.run(step);
      keep(start);
      return null;
    } catch (SQLException e) {
      SinkException failure = session.translate(e, true);
      if (failure instanceof TransientException) {
        throw e;
      }
      undo(start);
      return failure;
    }
  }

  /**
   * The point to return to; null for the start of the transaction. Without savepoints, it takes a
   * commit to get one.
   */
  @Nullable Savepoint mark() throws SQLException {
    if ((holdsWork || shared) && !session.hasSavepoints()) {
      commit();
      return null;
    }
    return holdsWork || shared ? session.call(session.jdbc()::setSavepoint) : null;
  }

  void keep(@Nullable Savepoint mark) throws SQLException {
    holdsWork = true;
    if (mark != null) {
      session.release(mark);
    }
  }

  void undo(@Nullable Savepoint mark) throws SQLException {
    if (mark == null) {
      session.run(session.jdbc()::rollback);
      holdsWork = false;
    } else {
      session.run(() -> session.jdbc().rollback(mark));
      session.release(mark);
    }
  }

  /**
   * Ends a transaction that has only read, so that it holds no lock or snapshot while records are
   * computed.
   */
  void endIfIdle() throws SQLException {
    if (!holdsWork && !shared) {
      undo(null);
    }
  }

  void commit() throws SQLException {
    session.run(session.jdbc()::commit);
    holdsWork = false;
  }
}
