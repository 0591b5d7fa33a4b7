package dev.sinkpool.api.support;

import dev.sinkpool.api.internal.Host;
import java.time.Duration;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A time limit for calls that have none of their own, such as a write to a socket. When a call
 * overruns, the link is torn down from another thread, which makes the call fail. So it is when
 * Spark cancels the call's task.
 *
 * <p>Starting and stopping are cheap, so they may surround every write.
 */
public final class Deadline implements AutoCloseable {
  private static final long STOPPED = Long.MIN_VALUE;
  private static final ScheduledThreadPoolExecutor CLOCK = clock();

  private final Duration limit;
  private final Runnable tearDown;
  private final ScheduledFuture<?> watch;
  private volatile long dueNanos = STOPPED;
  private volatile boolean expired;
  private volatile Runnable cancellation = () -> {};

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
    cancellation = Host.CURRENT.cancellation();
    dueNanos = System.nanoTime() + otherLimit.toNanos();
  }

  public void stop() {
    dueNanos = STOPPED;
    cancellation = () -> {}; // An idle connection must not keep a task in memory.
  }

  /** Why a call failed: the deadline if it struck, since the exception then only says "closed". */
  public String explain(String reason) {
    return expired ? "no progress within " + Text.duration(limit) : reason;
  }

  public boolean hasExpired() {
    return expired;
  }

  private void check() {
    long due = dueNanos;
    if (due != STOPPED && !expired && (System.nanoTime() - due > 0 || isCancelled())) {
      expired = true;
      // Tearing down can block in turn, and must not hold up the other deadlines.
      daemon(tearDown, "sinkpool-tear-down").start();
    }
  }

  private boolean isCancelled() {
    try {
      cancellation.run();
      return false;
    } catch (RuntimeException cancelled) {
      return true;
    }
  }

  @Override
  public void close() {
    watch.cancel(false);
  }

  private static ScheduledThreadPoolExecutor clock() {
    var clock = new ScheduledThreadPoolExecutor(1, task -> daemon(task, "sinkpool-deadlines"));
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
