package dev.sinkpool.pool.internal;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.binding.Backoff;
import dev.sinkpool.pool.binding.Rewording;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A {@link Backoff} under one sink's retry settings and meters. */
final class SinkBackoff implements Backoff {
  private static final Logger log = LoggerFactory.getLogger(SinkBackoff.class);

  /** How long a login that has worked may be refused, while its new password is on the way. */
  private static final Duration GRACE = Duration.ofSeconds(30);

  private final PooledSink<?> sink;
  private final SinkSettings settings;
  private int failures;
  private long firstFailureNanos;
  private OptionalLong firstRefusalNanos = OptionalLong.empty();

  SinkBackoff(PooledSink<?> sink) {
    this.sink = sink;
    this.settings = sink.settings();
  }

  @Override
  public <V> V retry(Supplier<V> attempt) {
    Runnable end = null;
    try {
      while (true) {
        try {
          return attempt.get();
        } catch (SinkException e) {
          if (end == null && canPass(e)) {
            end = Host.CURRENT.stayCancellable();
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

  @Override
  public boolean canPass(SinkException failure) {
    if (failure instanceof TransientException) {
      return !Hint.FINAL.isOn(failure);
    }
    return Hint.LOGIN_REFUSED.isOn(failure)
        && sink.hasLoggedIn()
        && System.nanoTime() - firstRefusalNanos.orElse(System.nanoTime()) < GRACE.toNanos();
  }

  @Override
  public void reset() {
    failures = 0;
    firstRefusalNanos = OptionalLong.empty();
    sink.noteLogin();
  }

  @Override
  public void pauseAfter(SinkException failure) {
    Host.CURRENT.requireNotCancelled();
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
    if (Hint.SERVER_FULL.isOn(failure)) {
      ServerLinks.closeIdleEverywhere(sink.keys().server());
    }
    Runnable end = Host.CURRENT.stayCancellable();
    try {
      Waiting.until(
          System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis),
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
    if (Hint.LOGIN_REFUSED.isOn(failure) && firstRefusalNanos.isEmpty()) {
      firstRefusalNanos = OptionalLong.of(System.nanoTime());
    }
    String limit = Text.duration(settings.giveUpAfter());
    Duration left = settings.giveUpAfter().minusNanos(System.nanoTime() - firstFailureNanos);
    if (left.isNegative() || left.isZero()) {
      throw Rewording.like(
          failure,
          failure.getMessage() + "; gave up after " + limit + ", at attempt " + failures,
          failure);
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
    if (Hint.LOGIN_REFUSED.isOn(failure)) {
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
