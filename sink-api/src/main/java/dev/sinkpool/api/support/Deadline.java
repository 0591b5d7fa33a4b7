package dev.sinkpool.api.support;

import java.time.Duration;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A time limit for calls that have none of their own, such as a write to a socket. When a call
 * overruns, the link is torn down from another thread, which makes the call fail.
 *
 * <p>Starting and stopping are cheap, so they may surround every write.
 */
public final class Deadline implements AutoCloseable {
  private static final long STOPPED = Long.MIN_VALUE;
  private static final ScheduledExecutorService CLOCK = clock("sinkpool-deadlines");

  private final Duration limit;
  private final Runnable tearDown;
  private final ScheduledFuture<?> watch;
  private volatile long dueNanos = STOPPED;
  private final AtomicBoolean expired = new AtomicBoolean();

  public Deadline(Duration limit, Runnable tearDown) {
    this.limit = limit;
    this.tearDown = tearDown;
    long period = Math.max(10, Math.min(500, limit.toMillis() / 8));
    this.watch = CLOCK.scheduleWithFixedDelay(this::check, period, period, TimeUnit.MILLISECONDS);
  }

  /** Gives the call that follows the full limit. */
  public void start() {
    start(limit);
  }

  /** Gives the call that follows another limit. */
  public void start(Duration otherLimit) {

    dueNanos = System.nanoTime() + otherLimit.toNanos();
  }

  public void stop() {
    dueNanos = STOPPED;
  }

  /** Why a call failed: the deadline if it struck, since the exception then only says "closed". */
  public String explain(String reason) {
    return hasExpired() ? "no progress within " + Text.duration(limit) : reason;
  }

  public boolean hasExpired() {
    return expired.get();
  }

  private void check() {
    long due = dueNanos;
    if (due != STOPPED && System.nanoTime() - due > 0) {
      expire();
    }
  }

  /** Tears the link down now, as {@code Connection.cancel} must. Any thread may call it. */
  public void expire() {
    if (expired.compareAndSet(false, true)) {
      // Tearing down can block in turn, and must not hold up the other deadlines.
      daemon(tearDown, "sinkpool-tear-down").start();
    }
  }

  @Override
  public void close() {
    watch.cancel(false);
  }

  /** A scheduler whose one thread is a daemon, and ends while there is nothing to do. */
  public static ScheduledExecutorService clock(String name) {
    var clock = new ScheduledThreadPoolExecutor(1, task -> daemon(task, name));
    clock.setRemoveOnCancelPolicy(true);
    clock.setKeepAliveTime(1, TimeUnit.SECONDS);
    clock.allowCoreThreadTimeOut(true);
    return clock;
  }

  /** A thread that does not keep the JVM from exiting. */
  public static Thread daemon(Runnable task, String name) {
    Thread thread = new Thread(task, name);
    thread.setDaemon(true);
    return thread;
  }
}
