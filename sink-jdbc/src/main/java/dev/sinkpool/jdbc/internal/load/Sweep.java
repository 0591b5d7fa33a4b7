package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.jdbc.internal.NativeDialect;
import dev.sinkpool.jdbc.internal.Session;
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
record Sweep(Session session, StagingDialect dialect) {
  private static final Logger log = LoggerFactory.getLogger(Sweep.class);
  private static final Duration SILENCE = Staging.BEAT.multipliedBy(3);

  /** Those that could not be dropped, and must not make each write of this JVM wait. */
  private static final Set<StageName> STUCK = ConcurrentHashMap.newKeySet();

  void run(String schema) throws SQLException {
    Map<StageBook, Long> silent = new LinkedHashMap<>();
    for (StageName name : dialect.stagesIn(schema)) {
      StageBook book = new StageBook(session, dialect, name);
      if (!STUCK.contains(name)) {
        beatsIfAbandoned(book).ifPresent(beats -> silent.put(book, beats));
      }
    }
    if (!silent.isEmpty()) {
      Pause.of(SILENCE);
    }
    for (Map.Entry<StageBook, Long> suspect : silent.entrySet()) {
      if (beatsIfAbandoned(suspect.getKey()).equals(Optional.of(suspect.getValue()))) {
        remove(suspect.getKey());
      }
    }
  }

  private Optional<Long> beatsIfAbandoned(StageBook book) throws SQLException {
    try {
      Optional<StageBook.Pulse> pulse = book.pulse();
      boolean hasOwner =
          pulse.isPresent()
              && session.dialect().activityOf(session, pulse.get().sessionId())
                  != NativeDialect.Activity.GONE;
      return hasOwner || dialect.isInUse(book.name())
          ? Optional.empty()
          : Optional.of(pulse.map(StageBook.Pulse::beats).orElse(-1L));
    } catch (SQLException e) {
      log.debug("{} may just have been removed", book.name(), e);
      return Optional.empty();
    } finally {
      session.transaction().rollBack();
    }
  }

  private void remove(StageBook book) throws SQLException {
    try {
      book.dropAll();
      log.info("removed the staging table {}, whose job has died", book.name());
    } catch (SQLException e) {
      session.transaction().rollBack();
      STUCK.add(book.name());
      log.warn(
          "the staging table {} of a dead job cannot be removed: {}",
          book.name(),
          session.translate(e, false).getMessage());
    }
  }
}
