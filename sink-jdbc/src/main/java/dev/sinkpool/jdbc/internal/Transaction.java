package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Guarding;
import dev.sinkpool.api.internal.Hint;
import java.sql.SQLException;
import java.sql.Savepoint;
import org.jspecify.annotations.Nullable;

/**
 * The open transaction of a session, in which a step can be tried and undone: the first by rolling
 * everything back, and later ones by a savepoint.
 *
 * <p>Where savepoints are costly, and the caller can send its records again, only a few are taken
 * until something is refused. A later step that fails has the whole transaction started over, with
 * more {@link Guarding}.
 */
public final class Transaction {
  /** The savepoints that a transaction may take for its steps, and again for its bets. */
  private static final int FEW = 3;

  /** After so many bets in a row have been won, the next ones can go without a savepoint. */
  private static final int STREAK = 2;

  private final Session session;
  private Guarding guarding = Guarding.ALL;
  private int guardedSteps;
  private int guardedBets;
  private int betsWon;

  private boolean holdsWork;
  private boolean shared;

  Transaction(Session session) {
    this.session = session;
  }

  /** Called between transactions. */
  void guard(Guarding wanted) {
    guarding = session.dialect().hasCostlySavepoints() ? wanted : Guarding.ALL;
  }

  /** Notes work that must outlive a step that is undone. */
  public void gainedWork() {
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
    boolean isGuarded = !holdsWork || guardsAll() || guardedSteps++ < FEW;
    Savepoint start = isGuarded ? mark() : null;
    try {
      session.run(step);
      keep(start);
      return null;
    } catch (SQLException e) {
      SinkException failure = session.translate(e, true);
      if (failure instanceof TransientException) {
        throw e;
      }
      if (!isGuarded) {
        throw startOver(Guarding.ALL);
      }
      guarding = Guarding.ALL;
      undo(start);
      return failure;
    }
  }

  /**
   * Within a step, tries a faster way that works only for some rows.
   *
   * @param way returns whether it has worked; a refusal counts as false
   * @return false if it has left nothing behind, since it failed or was too risky to try
   */
  public boolean bet(Session.Call<Boolean> way) throws SQLException {
    boolean isGuarded = guardsAll() || guardedBets++ < FEW;
    if (!isGuarded && (guarding == Guarding.BETS || betsWon < STREAK)) {
      return false;
    }
    Savepoint start = isGuarded ? session.jdbc().setSavepoint() : null;
    boolean won = false;
    try {
      won = way.call();
    } catch (SQLException e) {
      if (!session.isRefusal(e)) {
        throw e;
      }
    }
    betsWon = won ? betsWon + 1 : 0;
    if (start == null && !won) {
      throw startOver(Guarding.BETS);
    }
    if (start != null) {
      if (!won) {
        session.jdbc().rollback(start);
      }
      session.release(start);
    }
    return won;
  }

  private boolean guardsAll() {
    return guarding == Guarding.ALL || shared;
  }

  private TransientException startOver(Guarding next) throws SQLException {
    undo(null);
    return Hint.attach(
        new TransientException(
            "a flush did not pass as it was tried, so its transaction starts again with more care"),
        next);
  }

  private void ended() {
    holdsWork = false;
    guardedSteps = 0;
    guardedBets = 0;
    betsWon = 0;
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
  void endIfIdle() throws SQLException {
    if (!holdsWork && !shared) {
      undo(null);
    }
  }

  public void commit() throws SQLException {
    session.run(session.jdbc()::commit);
    ended();
  }
}
