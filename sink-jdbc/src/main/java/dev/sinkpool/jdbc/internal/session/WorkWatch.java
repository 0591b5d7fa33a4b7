package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Deadline;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Tells a statement that takes long from a link that has died. Once half of {@code write-timeout}
 * has passed, it asks the server, on a second connection, whether the session is still at work.
 */
final class WorkWatch implements AutoCloseable {
  /** The most that a statement may take even so. */
  static final Duration LONGEST = Duration.ofHours(24);

  private final CountDownLatch done = new CountDownLatch(1);
  private final Server server;
  private final long sessionId;
  private final Runnable giveUp;

  WorkWatch(Server server, long sessionId, Runnable giveUp) {
    this.server = server;
    this.sessionId = sessionId;
    this.giveUp = giveUp;
    Deadline.daemon(this::watch, "sinkpool-work-watch").start();
  }

  /** One miss is not enough, since the answer may be on its way. */
  private void watch() {
    try {
      for (int misses = 0; misses < 2; misses = isAtWork() ? 0 : misses + 1) {
        if (done.await(server.writeTimeout().toNanos() / 2, TimeUnit.NANOSECONDS)) {
          return;
        }
      }
      synchronized (this) {
        if (done.getCount() > 0) {
          giveUp.run();
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private boolean isAtWork() {
    try {
      Session second = server.connect("", "");
      try {
        return second.dialect().activityOf(second, sessionId) == ConnectionDialect.Activity.BUSY;
      } finally {
        second.close(false);
      }
    } catch (SQLException | SinkException e) {
      // A server that is full is there, and cannot be asked.
      return e instanceof SinkException known && known.reason() == SinkException.Reason.SERVER_FULL;
    }
  }

  @Override
  public synchronized void close() {
    done.countDown();
  }
}
