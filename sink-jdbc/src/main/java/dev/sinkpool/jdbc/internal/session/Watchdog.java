package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Bounds each wait of a {@link Session} for its server, closing included. When the deadline
 * strikes, it cancels the statement and drops the link.
 */
final class Watchdog {
  private static final Logger log = LoggerFactory.getLogger(Watchdog.class);
  private static final Duration SHORT_WAIT = Duration.ofSeconds(5);
  private static final long GLANCE_MILLIS = 100;

  /** How long the server gets to hear that a statement is cancelled. */
  private static final Duration CANCEL_WAIT = Duration.ofMillis(500);

  private final Session session;
  private final Connection jdbc;
  private final Redaction redaction;
  private final Duration timeout;
  private final Duration shortWait;
  private final Deadline deadline;
  private int depth;
  private volatile @Nullable Statement running;

  Watchdog(Session session, Connection jdbc, Duration timeout, Redaction redaction) {
    this.session = session;
    this.jdbc = jdbc;
    this.redaction = redaction;
    this.timeout = timeout;
    this.shortWait = Collections.min(List.of(timeout, SHORT_WAIT));
    // A driver's own timeout covers reads alone; a write into a full socket needs an abort.
    this.deadline = new Deadline(timeout, this::cancelAndAbort);
  }

  /** The deadline comes first, and cancels. */
  void setReadTimeout(Duration limit) throws SQLException {
    try {
      jdbc.setNetworkTimeout(Runnable::run, (int) limit.plusSeconds(2).toMillis());
    } catch (SQLFeatureNotSupportedException e) {
      log.debug("the driver has no network timeout; the deadline remains", e);
    }
  }

  void expire() {
    deadline.expire();
  }

  void pause(Duration length) {
    try {
      for (long left = length.toMillis(); left > 0; left -= GLANCE_MILLIS) {
        if (hasExpired()) {
          throw new TransientException("the session was cancelled");
        }
        Thread.sleep(Math.min(left, GLANCE_MILLIS));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException("interrupted while waiting for other users of the database", e);
    }
  }

  boolean hasExpired() {
    return deadline.hasExpired();
  }

  /** What to throw in place of a failure that came after the deadline had struck. */
  SinkException timedOut(SQLException failure) {
    return new TransientException(
        "the database made " + deadline.explain("") + " (write-timeout)",
        redaction.cause(failure),
        Duration.ZERO,
        SinkException.Reason.TIMED_OUT);
  }

  <V> V call(Session.Call<V> work) throws SQLException {
    deadline.start();
    depth++;
    try {
      return work.call();
    } finally {
      if (--depth == 0) {
        deadline.stop();
      }
    }
  }

  <V> V await(Statement statement, Session.Call<V> execution) throws SQLException {
    running = statement;
    try {
      return call(execution);
    } finally {
      running = null;
    }
  }

  <V> V awaitLong(Statement statement, Session.Call<V> execution) throws SQLException {
    long id = call(() -> session.dialect().sessionId(session));
    if (id == 0) {
      return await(statement, execution);
    }
    setReadTimeout(WorkWatch.LONGEST);
    try (var watch = new WorkWatch(session.server(), id, () -> deadline.start(Duration.ZERO))) {
      return await(
          statement,
          () -> {
            deadline.start(WorkWatch.LONGEST);
            return execution.call();
          });
    } finally {
      deadline.stop();
      if (!jdbc.isClosed()) {
        setReadTimeout(timeout);
      }
    }
  }

  boolean isAlive() {
    deadline.start(shortWait);
    try {
      return jdbc.isValid((int) SHORT_WAIT.toSeconds()) && !deadline.hasExpired();
    } catch (SQLException e) {
      return false;
    } finally {
      deadline.stop();
    }
  }

  void close(boolean drop) {
    deadline.start(shortWait);
    if (drop) {
      abort();
    }
    try (deadline;
        jdbc) {
      // Some drivers commit on close.
      if (!jdbc.isClosed()) {
        jdbc.rollback();
      }
    } catch (SQLException | RuntimeException e) {
      log.debug("closing failed: {}", redaction.mask(Text.reason(e)));
    }
  }

  /** A server that waits for a lock does not notice that the link is gone, and must be told. */
  private void cancelAndAbort() {
    Statement statement = running;
    Thread cancelling =
        Deadline.daemon(
            () -> {
              try {
                session.dialect().cancel(session, statement);
              } catch (SQLException | RuntimeException e) {
                log.debug("cancelling failed: {}", redaction.mask(Text.reason(e)));
              }
            },
            "sinkpool-cancel");
    cancelling.start();
    try {
      cancelling.join(CANCEL_WAIT.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    abort();
  }

  private void abort() {
    try {
      jdbc.abort(Runnable::run);
    } catch (SQLException | RuntimeException e) {
      log.debug("aborting failed: {}", redaction.mask(Text.reason(e)));
    }
  }
}
