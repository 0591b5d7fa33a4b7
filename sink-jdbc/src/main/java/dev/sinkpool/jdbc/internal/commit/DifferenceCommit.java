package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.LoadListener.Phase;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.Declined;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.load.Statements;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Makes tables match their stages in one transaction. It first compares all of them, which locks
 * nothing that the application uses, and then changes the rows that differ: parents get theirs
 * first, and children lose theirs first. Unless it inserts or deletes one of those rows, a write
 * that comes between the two counts as the later one.
 */
final class DifferenceCommit {
  /** The server frees the rows of a driver that is frozen for so long. */
  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(10);

  private final Session session;
  private final List<FullStage> stages;
  private final String noSwap;
  private final LoadDialect loads;
  private final ChangeDialect dialect;
  private final LoadListener listener;

  DifferenceCommit(Session session, List<FullStage> stages, String noSwap) {
    this.session = session;
    this.stages = stages;
    this.noSwap = noSwap;
    this.loads = LoadDialect.of(session);
    this.dialect = stages.get(0).staging().changes();
    this.listener = stages.get(0).listener();
  }

  List<Outcome> run() throws SQLException {
    listener.entered(Phase.PUBLISHING);
    List<Difference> all = new ArrayList<>();
    Set<Statements> statements = new LinkedHashSet<>(); // Those that several writes share run once.
    for (FullStage full : stages) {
      all.add(new Difference(full));
      statements.add(Statements.of(session, full.load()));
    }
    Family family = Family.of(all);
    begin(all);
    for (Statements own : statements) {
      own.runBefore();
    }
    listener.entered(Phase.COMPARING);
    for (Difference difference : all) {
      difference.compare(family);
    }
    if (stages.get(0).load().isDryRun()) {
      List<Outcome> counted = all.stream().map(Difference::counted).toList();
      session.transaction().rollBack();
      return counted;
    }
    listener.entered(Phase.PUBLISHING);
    if (!appliesAtOnce(family)) {
      var unused =
          session.callLocking(
              patienceOf(session), "a quarter of lock-timeout", () -> apply(family, true));
    }
    List<Outcome> outcomes = new ArrayList<>();
    for (Difference difference : all) {
      outcomes.add(difference.finish(noSwap));
    }
    for (Statements own : statements) {
      own.runAfter();
    }
    for (Difference difference : all) {
      if (!difference.table().deferredCheck().isEmpty()) {
        session.executeLong(difference.table().deferredCheck());
      }
    }
    return outcomes;
  }

  /**
   * The locks are taken in the order of the tables' names, so that two transactions cannot
   * deadlock.
   */
  private void begin(List<Difference> all) throws SQLException {
    List<Session.Step> locks =
        stages.stream()
            .filter(full -> !full.load().isAppend() && !full.load().isDryRun())
            .sorted(Comparator.comparing(full -> full.stage().target().sql()))
            .map(full -> full.target().lockAgainstLoads(full.stage().target()))
            .toList();
    for (Difference difference : all) {
      difference.prepare();
    }
    session.transaction().rollBack();
    dialect.begin();
    loads.limitSilence(LONGEST_SILENCE);
    for (Session.Step lock : locks) {
      stages.get(0).waitFor(lock);
    }
    for (Difference difference : all) {
      Declined.when(difference.isOutdated(), FullStage.ALTERED);
    }
  }

  /** How long it waits for a row, while others may wait for those that it holds. */
  static Duration patienceOf(Session session) {
    return session.server().lockTimeout().dividedBy(4);
  }

  /**
   * Mostly nobody holds a row that is to change, and locking them first would be work in vain.
   * Returns false, with nothing changed, if someone does.
   */
  private boolean appliesAtOnce(Family family) throws SQLException {
    if (!dialect.canRetreat()
        || family.parentsFirst().stream().anyMatch(member -> !member.mayGoUnlocked())) {
      return false;
    }
    Savepoint start = session.call(session.jdbc()::setSavepoint);
    try {
      return session.callLocking(Duration.ofMillis(1), "a moment", () -> apply(family, false));
    } catch (SQLException e) {
      if (!session.dialect().isLockTimeout(e)) {
        throw e;
      }
      session.run(() -> session.jdbc().rollback(start));
      for (Difference difference : family.parentsFirst()) {
        difference.startAgain();
      }
      return false;
    }
  }

  /**
   * What one round has changed can free the way for the next, as when a child has left its old
   * parent.
   */
  private boolean apply(Family family, boolean locksFirst) throws SQLException {
    if (family.hasCycle()) {
      dialect.deferConstraints();
    }
    for (Difference difference : locksFirst ? family.parentsFirst() : List.<Difference>of()) {
      difference.changes().lock(Change.DELETE);
      difference.changes().lock(Change.UPDATE);
    }
    boolean hasProgressed = true;
    while (hasProgressed) {
      hasProgressed = false;
      for (Difference difference : family.childrenFirst()) {
        hasProgressed |= difference.removal().advance();
      }
      for (Difference difference : family.parentsFirst()) {
        hasProgressed |= difference.arrival().advance();
      }
    }
    for (Difference difference : family.parentsFirst()) {
      difference.settleRefusals();
    }
    for (Difference difference : family.childrenFirst()) {
      difference.removal().complete();
    }
    return true;
  }
}
