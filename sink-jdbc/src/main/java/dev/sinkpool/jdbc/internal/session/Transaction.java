package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.sql.SQLException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/**
 * The open transaction of a session, in which a step can be tried and undone: the first by rolling
 * everything back, and later ones by a savepoint.
 *
 * <p>Where savepoints are costly, a transaction sets only so many, unless it is to go on after a
 * refusal. A step that fails after those takes the whole transaction with it.
 */
public final class Transaction {
  /** Each takes a transaction id, and PostgreSQL's other sessions slow down past 64 of those. */
  public static final int MOST_SAVEPOINTS = 60;

  private final Session session;
  private boolean outlivesBadRecords = true;
  private int savepoints;
  private boolean hasBeenRefused;
  private boolean holdsWork;
  private boolean shared;
  private Session.@Nullable Step atEnd;

  Transaction(Session session) {
    this.session = session;
  }

  /** Called between transactions. */
  public void outliveBadRecords(boolean isSo) {
    outlivesBadRecords = isSo;
  }

  /** Notes work that must outlive a step that is undone. */
  public void gainedWork() {
    holdsWork = true;
  }

  /** From now on the user can add work at any time, unseen. */
  public void share() {
    shared = true;
  }

  /** Whether the next step can be undone alone. */
  public boolean canUndo() {
    return hasSavepointsLeft() || outlivesBadRecords || hasBeenRefused || shared;
  }

  /** Whether one more savepoint harms nobody. */
  public boolean hasSavepointsLeft() {
    return savepoints < MOST_SAVEPOINTS || !session.dialect().hasCostlySavepoints();
  }

  /**
   * Runs the step. If the server refuses it and the session lives on, undoes it and returns why.
   * Unless {@link #canUndo}, all earlier steps are undone with it.
   */
  public @Nullable SinkException attempt(Session.Step step) throws SQLException {
    Savepoint start = canUndo() ? mark() : null;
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
      hasBeenRefused = true;
      return failure;
    }
  }

  /**
   * Within a step, tries a faster way that works only for some rows.
   *
   * @param way returns whether it has worked; a refusal counts as false
   * @return false if it has left nothing behind, since it failed or no savepoint was left for it
   */
  public boolean tryShortcut(Session.Call<Boolean> way) throws SQLException {
    if (!hasSavepointsLeft()) {
      return false;
    }
    Savepoint start = savepoint();
    boolean hasWorked = false;
    try {
      hasWorked = way.call();
    } catch (SQLException e) {
      if (!session.isRefusal(e)) {
        throw e;
      }
    }
    if (!hasWorked) {
      session.jdbc().rollback(start);
    }
    session.release(start);
    return hasWorked;
  }

  private Savepoint savepoint() throws SQLException {
    savepoints++;
    return session.call(session.jdbc()::setSavepoint);
  }

  /** Has a setting of the session put back, once this transaction has ended. */
  public void atEnd(Session.Step step) {
    atEnd = step;
  }

  private void ended() throws SQLException {
    holdsWork = false;
    hasBeenRefused = false;
    savepoints = 0;
    Session.Step due = atEnd;
    atEnd = null;
    if (due != null) {
      due.run();
    }
  }

  /**
   * The point to return to; null for the start of the transaction. Without savepoints, it takes a
   * commit to get one.
   */
  public @Nullable Savepoint mark() throws SQLException {
    if ((holdsWork || shared) && !session.hasSavepoints()) {
      commit();
      return null;
    }
    return holdsWork || shared ? savepoint() : null;
  }

  public void keep(@Nullable Savepoint mark) throws SQLException {
    holdsWork = true;
    if (mark != null) {
      session.release(mark);
    }
  }

  public void undo(@Nullable Savepoint mark) throws SQLException {
    if (mark == null) {
      session.run(session.jdbc()::rollback);
      ended();
    } else {
      session.run(() -> session.jdbc().rollback(mark));
      session.release(mark);
    }
  }

  public void rollBack() throws SQLException {
    undo(null);
  }

  /**
   * Ends a transaction that has only read, so that it holds no lock or snapshot while records are
   * computed.
   */
  public void endIfIdle() throws SQLException {
    if (!holdsWork && !shared) {
      undo(null);
    }
  }

  public void commit() throws SQLException {
    session.run(session.jdbc()::commit);
    ended();
  }
}
