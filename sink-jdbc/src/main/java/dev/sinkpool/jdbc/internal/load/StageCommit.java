package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Committer;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Brings the rows of a full stage into its table, by the first of three ways that nobody could tell
 * from DELETE and INSERT: a swap, the difference, or just those statements.
 */
final class StageCommit {
  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(1);
  private static final Duration MOST_PATIENCE = Duration.ofMinutes(1);
  private static final String ALTERED = "the table has been altered";

  private final Session session;
  private final LoadTarget target;
  private final StagingDialect dialect;
  private final JdbcStage stage;
  private final Load load;
  private final long rows;
  private final Statements statements;
  private final Map<String, Long> ownNumbers = new HashMap<>();

  StageCommit(LoadTarget target, StagingDialect dialect, JdbcStage stage, Load load, long rows)
      throws SQLException {
    this.session = target.session();
    this.target = target;
    this.dialect = dialect;
    this.stage = stage;
    this.load = load;
    this.rows = rows;
    this.statements = Statements.of(session, load);
  }

  Committer.Outcome run() throws SQLException {
    StageName name = stage.name();
    boolean hasControlTable = dialect.exists(name.control());
    session.transaction().rollBack();
    if (!hasControlTable) {
      return new Committer.Outcome(Committer.Fate.UNKNOWN, stage + " is gone");
    }
    if (dialect.isPublished(name)) {
      return new Committer.Outcome(
          Committer.Fate.COMMITTED, "an earlier attempt has published the rows");
    }
    if (!dialect.exists(name.rows()) || new ControlTable(session, dialect, name).rows() != rows) {
      return new Committer.Outcome(Committer.Fate.NOT_COMMITTED, stage + " has lost rows");
    }
    session.transaction().rollBack();
    try {
      findOwnNumbers();
      Committer.Outcome outcome = publish();
      dialect.markPublished(name);
      return outcome;
    } catch (Declined e) {
      // One writer cannot change the columns, but another stage can.
      return new Committer.Outcome(
          stage.hasNewColumns() ? Committer.Fate.NOT_COMMITTED : Committer.Fate.DECLINED,
          Text.reason(e));
    } catch (SQLException e) {
      return afterFailure(e);
    }
  }

  /** One writer finds the bad records, takes repeated keys in order, and sends short statements. */
  private Committer.Outcome afterFailure(SQLException cause) throws SQLException {
    SinkException failure = session.translate(cause, true);
    if (failure instanceof TransientException
        && failure.reason() != SinkException.Reason.TIMED_OUT) {
      throw failure;
    }
    session.transaction().rollBack(); // It fails if the link is what has timed out.
    String reason =
        Text.reason(failure).replace(stage.name().rows().name(), stage.target().name().name());
    if (stage.hasNewColumns()) {
      throw new FatalException(
          "overwriteSchema has failed, so the table stays as it was: " + reason, failure);
    }
    if (failure instanceof BadRecordException
        && !load.has(Load.Trait.DEAD_LETTERS)
        && !stage.write().merges()) {
      throw new BadRecordException(
          "the table refuses the rows, and stays as it was: " + reason, failure);
    }
    return new Committer.Outcome(
        Committer.Fate.DECLINED, "the staged rows cannot be published together: " + reason);
  }

  private void findOwnNumbers() throws SQLException {
    for (Column column : stage.target().columns()) {
      if (column.isCounted()
          && session.dialect().leavesCountersBehind()
          && stage.write().columns().stream()
              .anyMatch(
                  own -> own.name().equals(column.name()) && own.type().kind() == Kind.INTEGER)) {
        String highest = "SELECT MAX(" + column.sql() + ") FROM " + stage.rows().sql();
        ownNumbers.put(column.name(), session.numberLong(highest));
      }
    }
    session.transaction().rollBack();
  }

  private Committer.Outcome publish() throws SQLException, Declined {
    String noSwap =
        stage.noSwap() != null
            ? stage.noSwap()
            : rows == 0 && !stage.hasNewColumns() ? "there are no rows" : swap().orElse(null);
    if (noSwap == null) {
      return published("by swapping in a new table");
    }
    if (stage.hasNewColumns()) {
      throw new TransientException("overwriteSchema cannot replace the table yet, since " + noSwap);
    }
    session.transaction().rollBack();
    return inPlace(noSwap);
  }

  /** Follows the last row. */
  private void finish() throws SQLException {
    session.dialect().moveCounters(session, stage.target(), ownNumbers);
    statements.runAfter();
  }

  private Committer.Outcome published(String how) {
    return new Committer.Outcome(
        Committer.Fate.COMMITTED,
        "published " + rows + " staged rows in " + stage.target().name() + " " + how);
  }

  /** Returns why it has not swapped. It waits for others about as long as the load has taken. */
  private Optional<String> swap() throws SQLException, Declined {
    Swap swap = dialect.swap(stage.name(), stage.target());
    try {
      session.locking(() -> swap.build(stage));
    } catch (SQLException e) {
      if (!session.dialect().isLockTimeout(e)) {
        throw e;
      }
      return Optional.of(
          "another session, such as a task or a backup, still holds the staging table");
    }
    session.transaction().commit();
    long now = System.currentTimeMillis();
    long due =
        now
            + Math.max(
                LEAST_PATIENCE.toMillis(),
                Math.min(MOST_PATIENCE.toMillis(), now - stage.openedMillis()));
    if (!outlastsReaders(swap, due)) {
      return Optional.of("a transaction that began before the load ended is still open");
    }
    while (true) {
      try {
        return exchange(swap);
      } catch (SQLException e) {
        if (session.translate(e, false) instanceof TransientException
            && !session.dialect().isLockTimeout(e)) {
          throw e;
        }
        if (!session.dialect().isLockTimeout(e) && stage.hasNewColumns()) {
          throw e;
        }
        session.transaction().rollBack();
        if (!session.dialect().isLockTimeout(e) || System.currentTimeMillis() > due) {
          return Optional.of(Text.reason(session.translate(e, false)));
        }
        session.pause(session.server().lockTimeout());
      }
    }
  }

  private boolean outlastsReaders(Swap swap, long dueMillis) throws SQLException {
    Set<String> old = null;
    while (true) {
      Optional<Set<String>> now = swap.readers();
      session.transaction().rollBack();
      if (now.isPresent()) {
        old = old == null ? new HashSet<>(now.get()) : old;
        old.retainAll(now.get());
        if (old.isEmpty()) {
          return true;
        }
      }
      if (System.currentTimeMillis() > dueMillis) {
        return false;
      }
      session.pause(swap.betweenLooks());
    }
  }

  private Optional<String> exchange(Swap swap) throws SQLException, Declined {
    session.locking(swap::lock);
    JdbcStage.Remake remake = stage.remake();
    Declined.when(
        remake != null
            && !remake.version().equals(session.dialect().version(session, stage.target())),
        ALTERED);
    statements.runBefore();
    Optional<String> obstacle = swap.obstacle(load);
    Optional<String> result =
        obstacle.isPresent() ? obstacle : session.callLocking(() -> swap.exchange(stage));
    if (result.isPresent() && stage.hasNewColumns()) {
      throw new FatalException("overwriteSchema cannot replace the table, since " + result.get());
    }
    if (result.isEmpty()) {
      finish();
    }
    return result;
  }

  private Committer.Outcome inPlace(String noSwap) throws SQLException, Declined {
    boolean replaces = load.has(Load.Trait.REPLACES);
    Optional<String> noDifference = replaces ? objectionToDifference() : Optional.empty();
    if (replaces) {
      if (noDifference.isEmpty()) {
        dialect.prepareDifference(stage);
      }
      target.lock(stage.target());
    } else {
      requireDistinctKeys();
    }
    statements.runBefore();
    Table table = target.current();
    Declined.when(
        !table.columns().equals(stage.target().columns())
            || !table.primaryKey().equals(stage.target().primaryKey()),
        ALTERED);
    StagePlan.requireFit(table, dialect, load);
    String how = replaces ? replace(table, noSwap, noDifference) : append();
    finish();
    if (!table.deferredCheck().isEmpty()) {
      session.executeLong(table.deferredCheck());
    }
    return published(how);
  }

  private Optional<String> objectionToDifference() throws SQLException {
    if (rows == 0 || stage.write().omitsCounter()) {
      return Optional.of(rows == 0 ? "no row stays" : "the table numbers the rows anew");
    }
    Optional<String> bar = target.dialect().barToDeleting(stage.target());
    return bar.isPresent() ? bar : dialect.objectionToDifference(stage);
  }

  private String replace(Table table, String noSwap, Optional<String> noDifference)
      throws SQLException, Declined {
    target.requireContained(table, load);
    Declined.when(dialect.objectionToCopying(stage));
    Slice slice = target.sliceOf(load);
    String how;
    if (noDifference.isEmpty()) {
      Declined.when(
          !session.callLocking(() -> dialect.writeDifference(stage, slice, rows)),
          "a key occurs more than once");
      how = "by writing only the difference; it was not swapped, since " + noSwap;
    } else {
      how =
          "by "
              + target.empty(table, slice)
              + " and INSERT; it was not swapped, since "
              + noSwap
              + ", and all rows were written, since "
              + noDifference.get();
      session.executeLong(
          dialect.insert(
              new Write(table, Write.Action.INSERT, dialect.copied(stage), List.of(), null),
              stage.name()));
    }
    slice.requireFilled(target.dialect().ownRows(table));
    return how;
  }

  private String append() throws SQLException {
    session.executeLong(dialect.insert(stage.write(), stage.name()));
    return "by one INSERT";
  }

  /** A stage does not know the order of its rows. */
  private void requireDistinctKeys() throws SQLException, Declined {
    if (stage.write().merges()) {
      String key = Write.list(stage.write().key(), Column::sql);
      Declined.when(
          target
                  .sliceOf(load)
                  .number(
                      "SELECT COUNT(*) FROM (SELECT 1 FROM "
                          + stage.rows().sql()
                          + " GROUP BY "
                          + key
                          + " HAVING COUNT(*) > 1 LIMIT 1) repeated")
              > 0,
          "a key occurs more than once");
    }
  }
}
