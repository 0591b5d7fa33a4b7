package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.Committer;
import dev.sinkpool.jdbc.internal.session.ConnectionDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Removes the stages of dead jobs. A job is dead if its last session is gone, nobody uses its
 * stage, and it then misses several signs of life. A frozen job still has its session, and one that
 * has lost its session soon has another.
 */
record OrphanCleaner(Session session, StagingDialect dialect) {
  private static final Logger log = LoggerFactory.getLogger(OrphanCleaner.class);
  private static final Duration SILENCE = Committer.BEAT.multipliedBy(3);

  /** Those that could not be dropped, and must not make each write of this JVM wait. */
  private static final Set<StageName> STUCK = ConcurrentHashMap.newKeySet();

  void run(String schema) throws SQLException {
    Map<ControlTable, Long> silent = new LinkedHashMap<>();
    for (StageName name : dialect.stagesIn(schema)) {
      ControlTable control = new ControlTable(session, dialect, name);
      if (!STUCK.contains(name)) {
        beatsIfAbandoned(control).ifPresent(beats -> silent.put(control, beats));
      }
    }
    if (!silent.isEmpty()) {
      session.pause(SILENCE);
    }
    for (Map.Entry<ControlTable, Long> suspect : silent.entrySet()) {
      if (beatsIfAbandoned(suspect.getKey()).equals(Optional.of(suspect.getValue()))) {
        remove(suspect.getKey());
      }
    }
  }

  private Optional<Long> beatsIfAbandoned(ControlTable control) throws SQLException {
    try {
      Optional<ControlTable.Pulse> pulse = control.pulse();
      boolean hasOwner =
          pulse.isPresent()
              && session.dialect().activityOf(session, pulse.get().sessionId())
                  != ConnectionDialect.Activity.GONE;
      return hasOwner || dialect.isInUse(control.name())
          ? Optional.empty()
          : Optional.of(pulse.map(ControlTable.Pulse::beats).orElse(-1L));
    } catch (SQLException e) {
      log.debug("{} may just have been removed", control.name(), e);
      return Optional.empty();
    } finally {
      session.transaction().rollBack();
    }
  }

  private void remove(ControlTable control) throws SQLException {
    try {
      control.dropAll();
      log.info("removed the staging table {}, whose job has died", control.name());
    } catch (SQLException e) {
      session.transaction().rollBack();
      STUCK.add(control.name());
      log.warn(
          "the staging table {} of a dead job cannot be removed: {}",
          control.name(),
          session.translate(e, false).getMessage());
    }
  }
}
