package dev.sinkpool.pool.binding;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Cancellation;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The waits between the attempts at one piece of work, and the moment to give up. */
public final class Backoff {
  private static final Logger log = LoggerFactory.getLogger(Backoff.class);

  private static final Set<BooleanSupplier> STOPS = ConcurrentHashMap.newKeySet();
  private static final long SLICE_MILLIS = 100;

  private final SinkSettings settings;
  private final Runnable onWait;
  private int failures;
  private long firstFailureNanos;

  public Backoff(SinkSettings settings, Runnable onWait) {
    this.settings = settings;
    this.onWait = onWait;
  }

  /** Repeats the attempt while it fails transiently. */
  public <V> V retry(Supplier<V> attempt) {
    while (true) {
      try {
        return attempt.get();
      } catch (TransientException e) {
        pauseAfter(e);
      }
    }
  }

  /**
   * Until the result is run, every wait in this JVM ends with a failure once the condition holds.
   */
  public static Runnable stopWhen(BooleanSupplier condition) {
    STOPS.add(condition);
    return () -> STOPS.remove(condition);
  }

  /** Starts afresh, because part of the work got through. */
  public void reset() {
    failures = 0;
  }

  /** Waits until the next attempt is due, or throws if it is time to give up. */
  public void pauseAfter(TransientException failure) {
    Cancellation.checkAll();
    if (Rewording.isFinal(failure)) {
      throw failure;
    }
    if (failures++ == 0) {
      firstFailureNanos = System.nanoTime();
    }
    Duration giveUpAfter = settings.giveUpAfter();
    Duration left = giveUpAfter.minusNanos(System.nanoTime() - firstFailureNanos);
    if (left.isNegative() || left.isZero()) {
      throw new TransientException(
          failure.getMessage()
              + "; gave up after "
              + Text.duration(giveUpAfter)
              + ", at attempt "
              + failures,
          failure);
    }
    if (failure.retryAfter().compareTo(left) > 0) {
      throw new TransientException(
          failure.getMessage()
              + "; gave up, since the server asks for a wait of "
              + failure.retryAfter().toSeconds()
              + "s, which ends after retry.give-up-after ("
              + Text.duration(giveUpAfter)
              + ")",
          failure);
    }
    long millis =
        Math.max(failure.retryAfter().toMillis(), Math.min(nextWaitMillis(), left.toMillis() + 1));
    log.warn("{}; trying again in {}ms", failure.getMessage(), millis);
    onWait.run();
    try {
      for (long rest = millis; rest >= 0; rest -= SLICE_MILLIS) {
        Cancellation.checkAll();
        if (STOPS.stream().anyMatch(BooleanSupplier::getAsBoolean)) {
          throw new FatalException(
              failure.getMessage()
                  + "; stopped before the next attempt, so a restart delivers the batch",
              failure);
        }
        Thread.sleep(Math.min(rest, SLICE_MILLIS));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException(failure.getMessage() + "; interrupted before the next attempt", e);
    }
  }

  private long nextWaitMillis() {

    long ceiling =
        Math.min(
            settings.maxBackoff().toMillis(),
            settings.initialBackoff().toMillis() << Math.min(failures - 1, 30));
    return ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling + 1);
  }
}
