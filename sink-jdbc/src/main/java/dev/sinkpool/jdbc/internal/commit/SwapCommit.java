package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.load.Declined;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.Statements;
import dev.sinkpool.jdbc.internal.load.Swap;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Puts a stage in the place of its table, once no transaction could notice. */
final class SwapCommit {
  private static final Duration LEAST_PATIENCE = Duration.ofSeconds(1);
  private static final Duration MOST_PATIENCE = Duration.ofMinutes(1);

  private final FullStage full;
  private final Session session;
  private final JdbcStage stage;

  SwapCommit(FullStage full) {
    this.full = full;
    this.session = full.session();
    this.stage = full.stage();
  }

  /** Returns why it has not swapped. It waits for others about as long as the load has taken. */
  Optional<String> run() throws SQLException {
    full.listener().chose("swap");
    Map<String, Long> ownNumbers = full.ownNumbers();
    Swap swap = full.staging().images().orElseThrow().swap(stage.name(), stage.target());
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
    full.listener().entered(Phase.WAITING);
    if (!outlastsReaders(swap, due)) {
      return Optional.of("a transaction that began before the load ended is still open");
    }
    while (true) {
      try {
        return exchange(swap, ownNumbers);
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
        session.pause(swap.betweenAttempts(stage));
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

  private Optional<String> exchange(Swap swap, Map<String, Long> ownNumbers) throws SQLException {
    Statements statements = Statements.of(session, full.load());
    full.waitFor(() -> session.locking(() -> swap.lock(stage)));
    JdbcStage.Remake remake = stage.remake();
    Declined.when(
        remake != null
            && !remake.version().equals(session.dialect().version(session, stage.target())),
        FullStage.ALTERED);
    statements.runBefore();
    Optional<String> obstacle = swap.obstacle(full.load());
    Optional<String> result =
        obstacle.isPresent() ? obstacle : session.callLocking(() -> swap.exchange(stage));
    if (result.isPresent() && stage.hasNewColumns()) {
      throw new FatalException("overwriteSchema cannot replace the table, since " + result.get());
    }
    if (result.isEmpty()) {
      session.dialect().moveCounters(session, stage.target(), ownNumbers);
      statements.runAfter();
    }
    return result;
  }
}
