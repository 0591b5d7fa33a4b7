package dev.sinkpool.pool.connections;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.database.SessionFactory;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;

/**
 * Lets the threads of an engine's driver take turns at their work on a server, so that many writes
 * at once do not take as many of its connections.
 */
public enum DriverQueue {
  /**
   * For work that is soon over. Whoever has waited five seconds goes ahead, so that nobody is held
   * up by one that is stuck.
   */
  BRIEF(Duration.ofSeconds(5)),
  /** For committing a load. Each attempt at that has its own deadlines. */
  COMMIT(Duration.ofDays(1));

  private static final long GLANCE_MILLIS = 50;

  private final long patienceMillis;

  @SuppressWarnings("ImmutableEnumChecker") // The turns are those of this JVM.
  private final Map<String, ReentrantLock> ofLogins = new ConcurrentHashMap<>();

  DriverQueue(Duration patience) {
    this.patienceMillis = patience.toMillis();
  }

  /** Does the work once the others of its login have done theirs. */
  public <V> V take(PoolSpec<?> spec, Caller caller, Supplier<V> work) {
    if (!caller.takesTurns() || !(spec.factory() instanceof SessionFactory)) {
      return work.get();
    }
    ReentrantLock turn = ofLogins.computeIfAbsent(spec.login(), login -> new ReentrantLock());
    boolean hasTurn = waitFor(turn, caller);
    try {
      return work.get();
    } finally {
      if (hasTurn) {
        turn.unlock();
      }
    }
  }

  private boolean waitFor(ReentrantLock turn, Caller caller) {
    if (turn.tryLock()) {
      return true;
    }
    try {
      for (long waited = 0; waited < patienceMillis; waited += GLANCE_MILLIS) {
        if (turn.tryLock(GLANCE_MILLIS, TimeUnit.MILLISECONDS)) {
          return true;
        }
        caller.requireNotCancelled();
      }
      return false;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException(
          "interrupted while waiting for another write of this application", e);
    }
  }
}
