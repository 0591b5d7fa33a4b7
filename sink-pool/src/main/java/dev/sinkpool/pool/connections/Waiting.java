package dev.sinkpool.pool.connections;

import dev.sinkpool.api.FatalException;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.LongConsumer;

/** Sleeps, in a way that a cancelled task or a stream that is stopping does not sit out. */
public final class Waiting {
  /** How long a wait goes on without looking whether it should end. */
  public static final Duration SLICE = Duration.ofMillis(100);

  private static final Set<BooleanSupplier> STOPS = ConcurrentHashMap.newKeySet();

  private Waiting() {}

  /**
   * Until the result is run, every wait in this JVM ends with a failure once the condition holds.
   */
  public static Runnable stopWhen(BooleanSupplier condition) {
    STOPS.add(condition);
    return () -> STOPS.remove(condition);
  }

  /** Sleeps until a time of {@link System#nanoTime}, and reports the length of each slice. */
  public static void until(long dueNanos, Caller caller, LongConsumer slept)
      throws InterruptedException {
    for (long now = System.nanoTime(); dueNanos - now > 0; ) {
      caller.requireNotCancelled();
      if (STOPS.stream().anyMatch(BooleanSupplier::getAsBoolean)) {
        throw new Stopped();
      }
      TimeUnit.NANOSECONDS.sleep(Math.min(dueNanos - now, SLICE.toNanos()));
      long before = now;
      now = System.nanoTime();
      slept.accept(now - before);
    }
    caller.requireNotCancelled();
  }

  /** A wait has ended because of {@link #stopWhen}. */
  public static final class Stopped extends InterruptedException {
    private static final long serialVersionUID = 1L;
  }

  /**
   * The failure for a wait that has ended early, such as the one for {@code "the next attempt"}.
   */
  public static FatalException ended(String context, String awaited, InterruptedException cause) {
    if (cause instanceof Stopped) {
      return new FatalException(
          context + "; stopped before " + awaited + ", so a restart delivers the batch");
    }
    Thread.currentThread().interrupt();
    return new FatalException(context + "; interrupted before " + awaited, cause);
  }
}
