package dev.sinkpool.pool;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.SinkException.Reason;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.connections.Caller;
import dev.sinkpool.pool.connections.ConnectionPools;
import dev.sinkpool.pool.connections.PoolSpec;
import dev.sinkpool.pool.connections.Waiting;
import dev.sinkpool.pool.meters.SinkMeters;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The waits between the attempts at one piece of work, and the moment to give up. */
public final class Backoff {
  private static final Logger log = LoggerFactory.getLogger(Backoff.class);

  /** How long a login that has worked may be refused, while its new password is on the way. */
  private static final Duration GRACE = Duration.ofSeconds(30);

  /** The logins that have worked, as far as this JVM knows. */
  private static final Set<String> LOGINS = ConcurrentHashMap.newKeySet();

  private final PooledSink<?> sink;
  private final Caller caller;
  private final SinkSettings settings;
  private int failures;
  private long firstFailureNanos;
  private OptionalLong firstRefusalNanos = OptionalLong.empty();

  Backoff(SinkClient<?> client) {
    this.sink = client.sink;
    this.caller = client.caller();
    this.settings = sink.settings();
  }

  static void noteLogin(PoolSpec<?> pool) {
    if (pool.factory() instanceof SessionFactory) {
      LOGINS.add(pool.login());
    }
  }

  /** The same as {@link #retry}, for work without a result. */
  public void repeat(Runnable attempt) {
    retry(
        () -> {
          attempt.run();
          return true;
        });
  }

  /** Repeats the attempt while it fails in a way that can pass. */
  public <V> V retry(Supplier<V> attempt) {
    Runnable end = null;
    try {
      while (true) {
        try {
          return attempt.get();
        } catch (SinkException e) {
          if (end == null && canPass(e)) {
            end = caller.stayCancellable();
          }
          pauseAfter(e);
        }
      }
    } finally {
      if (end != null) {
        end.run();
      }
    }
  }

  /** Whether another attempt could fare better. */
  public boolean canPass(SinkException failure) {
    if (failure instanceof TransientException) {
      return failure.reason() != Reason.GAVE_UP;
    }
    return failure.reason() == Reason.LOGIN_REFUSED
        && LOGINS.contains(sink.pool.login())
        && System.nanoTime() - firstRefusalNanos.orElse(System.nanoTime()) < GRACE.toNanos();
  }

  /** Starts afresh, because part of the work got through. */
  public void reset() {
    failures = 0;
    firstRefusalNanos = OptionalLong.empty();
    noteLogin(sink.pool);
  }

  /** Waits until the next attempt is due, or throws if there is to be none. */
  public void pauseAfter(SinkException failure) {
    caller.requireNotCancelled();
    if (!canPass(failure)) {
      throw failure;
    }

    Duration asked =
        failure instanceof TransientException setback ? setback.retryAfter() : Duration.ZERO;
    Duration left = timeLeftAfter(failure, asked);
    long millis = Math.max(asked.toMillis(), Math.min(nextWaitMillis(), left.toMillis() + 1));
    log.warn("{}; trying again in {}ms{}", failure.getMessage(), millis, outlook(failure));
    SinkMeters meters = SinkMeters.of(sink.name());
    meters.retries.increment();
    if (failure.reason() == Reason.SERVER_FULL) {
      ConnectionPools.closeIdleEverywhere(sink.pool, caller);
    }
    Runnable end = caller.stayCancellable();
    try {
      Waiting.until(
          System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis),
          caller,
          asked.isZero() ? nanos -> {} : meters.askedNanos::add);
    } catch (InterruptedException e) {
      throw Waiting.ended(String.valueOf(failure.getMessage()), "the next attempt", e);
    } finally {
      end.run();
    }
  }

  /** Counts a failure, and throws if it is time to give up. */
  private Duration timeLeftAfter(SinkException failure, Duration asked) {
    if (failures++ == 0) {
      firstFailureNanos = System.nanoTime();
    }
    if (failure.reason() == Reason.LOGIN_REFUSED && firstRefusalNanos.isEmpty()) {
      firstRefusalNanos = OptionalLong.of(System.nanoTime());
    }
    String limit = Text.duration(settings.giveUpAfter());
    Duration left = settings.giveUpAfter().minusNanos(System.nanoTime() - firstFailureNanos);
    if (left.isNegative() || left.isZero()) {
      throw failure.reworded(
          failure.getMessage() + "; gave up after " + limit + ", at attempt " + failures, failure);
    }
    if (asked.compareTo(left) > 0) {
      throw new TransientException(
          failure.getMessage()
              + "; gave up, since the server asks for a wait of "
              + asked.toSeconds()
              + "s, which ends after retry.give-up-after ("
              + limit
              + ")",
          failure);
    }
    return left;
  }

  /** How long this can go on. */
  private String outlook(SinkException failure) {
    if (failure.reason() == Reason.LOGIN_REFUSED) {
      return ", and for up to " + Text.duration(GRACE) + ", since this login has worked before";
    }
    return failures > 1
        ? ""
        : ", and for up to "
            + Text.duration(settings.giveUpAfter())
            + " without progress; the setting retry.give-up-after changes that";
  }

  private long nextWaitMillis() {
    long ceiling =
        Math.min(
            settings.maxBackoff().toMillis(),
            settings.initialBackoff().toMillis() << Math.min(failures - 1, 30));
    return ThreadLocalRandom.current().nextLong(ceiling / 2, ceiling + 1);
  }
}
