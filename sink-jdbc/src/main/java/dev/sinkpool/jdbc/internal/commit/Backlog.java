package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.commit.ChangeTable.Range;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The changes of one kind that are still to be made. They are tried all at once. Where that is
 * refused, they are tried in halves, down to the single rows that are in the way.
 */
final class Backlog {
  private static final int MOST_REFUSED = 100_000;

  private final Session session;
  private final Work work;
  private final NavigableMap<Range, SQLException> refused =
      new TreeMap<>(Comparator.comparingLong(Range::first));
  private final Deque<Range> due = new ArrayDeque<>();
  private boolean goesBackwards;

  /** What is done with the changes. */
  interface Work {
    /** Makes those of a range, and returns how many rows that has changed. */
    long apply(Range range) throws SQLException;

    /** Whether it has removed the cause of a refusal, so that the range is worth another try. */
    default boolean mends(Range range, SQLException refusal) throws SQLException {
      return false;
    }

    /** Whether the range is worth trying in parts. */
    boolean splits(SQLException refusal) throws SQLException;
  }

  private long changedRows;

  Backlog(Session session, Optional<Range> all, Work work) {
    this.session = session;
    this.work = work;
    all.ifPresent(due::add);
  }

  /** Runs a step, and undoes it if the server refuses it. Returns that refusal, or else null. */
  static @Nullable SQLException refusalOf(Session session, Session.Step step) throws SQLException {
    Savepoint start = session.call(session.jdbc()::setSavepoint);
    SQLException refusal = null;
    try {
      step.run();
    } catch (SQLException e) {
      if (!session.isRefusal(e)) {
        throw e;
      }
      session.run(() -> session.jdbc().rollback(start));
      refusal = e;
    }
    session.release(start);
    return refusal;
  }

  /**
   * Tries all that is left, and returns whether any of it was made. The direction changes each
   * time, since a chain of rows that wait for each other may run either way.
   */
  boolean advance() throws SQLException {
    due.addAll(goesBackwards ? refused.descendingKeySet() : refused.keySet());
    goesBackwards = !goesBackwards;
    refused.clear();
    boolean hasProgressed = false;
    while (!due.isEmpty()) {
      Range range = due.pop();
      long[] rows = new long[1];
      SQLException refusal = refusalOf(session, () -> rows[0] = work.apply(range));
      if (refusal == null) {
        changedRows += rows[0];
        hasProgressed = true;
      } else if (work.mends(range, refusal)) {
        due.push(range);
      } else if (range.first() < range.last() && work.splits(refusal)) {
        long middle = range.first() + (range.last() - range.first()) / 2;
        due.push(new Range(middle + 1, range.last()));
        due.push(new Range(range.first(), middle));
      } else if (refused.size() < MOST_REFUSED) {
        refused.put(range, refusal);
      } else {
        throw new FatalException(
            "more than "
                + MOST_REFUSED
                + " rows are refused, so nothing is changed; the last: "
                + session.translate(refusal, true).getMessage());
      }
    }
    return hasProgressed;
  }

  boolean isDone() {
    return due.isEmpty() && refused.isEmpty();
  }

  /** What the last try has left, and why. */
  Map<Range, SQLException> refused() {
    return refused;
  }

  long changedRows() {
    return changedRows;
  }
}
