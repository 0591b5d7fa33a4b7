package dev.sinkpool.spark.internal.delivery;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Lets a write be cancelled while the driver waits for a server. Spark cancels only the jobs that
 * are running, so this keeps one running in the write's job group: a chain of tasks that sleep,
 * each started shortly before the last one ends.
 */
final class CancelWatch {
  private static final Logger log = LoggerFactory.getLogger(CancelWatch.class);
  private static final long LONGEST_NAP_MILLIS = 1_000;
  private static final long OVERLAP_MILLIS = 50;
  private static final long GLANCE_MILLIS = 20;

  private volatile @Nullable Throwable cancelled;
  private final CountDownLatch ending = new CountDownLatch(1);
  private final Thread watching;

  /** The new thread inherits the group and the tags of this one. */
  CancelWatch(JavaSparkContext spark, Duration delay) {
    watching = Deadline.daemon(() -> watch(spark, delay), "sinkpool-cancel-watch");
    watching.start();
  }

  /** Whether this thread's jobs can be cancelled together. A query is stopped by an interrupt. */
  static boolean isNeeded(JavaSparkContext spark) {
    return spark.getLocalProperty("sql.streaming.queryId") == null
        && Stream.of("spark.jobGroup.id", "spark.job.tags")
            .anyMatch(key -> spark.getLocalProperty(key) != null);
  }

  private void watch(JavaSparkContext spark, Duration delay) {
    spark.setJobDescription("Sinkpool waits for its server");
    Future<Void> earlier = CompletableFuture.completedFuture(null);
    try (var driver = new DriverEndpoint(question -> isOver())) {
      var unused = ending.await(delay.toMillis(), TimeUnit.MILLISECONDS);
      for (long millis = 2 * OVERLAP_MILLIS;
          !isOver();
          millis = Math.min(2 * millis, LONGEST_NAP_MILLIS)) {
        long nextNanos = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis - OVERLAP_MILLIS);
        Future<Void> job =
            spark.parallelize(List.of(millis), 1).foreachAsync(length -> nap(driver, length));
        earlier.get();
        try {
          job.get(Math.max(0, nextNanos - System.nanoTime()), TimeUnit.NANOSECONDS);
        } catch (TimeoutException running) {
          // It is time for the next.
        }
        earlier = job;
      }
      earlier.get();
    } catch (ExecutionException | InterruptedException | RuntimeException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      if (Text.reason(cause).contains("cancelled")) {
        cancelled = cause;
      }
      log.debug("the watch for a cancellation has ended", e);
    }
  }

  private static void nap(DriverEndpoint driver, long millis) throws InterruptedException {
    for (long left = millis; left > 0 && !(Boolean) driver.ask(); left -= GLANCE_MILLIS) {
      Thread.sleep(GLANCE_MILLIS);
    }
  }

  private boolean isOver() {
    return ending.getCount() == 0;
  }

  void check() {
    Throwable cause = cancelled;
    if (cause != null) {
      throw new FatalException("the write was cancelled: " + Text.reason(cause), cause);
    }
  }

  /** Waits for the last task, which would fail if the application ended before it. */
  void end() {
    ending.countDown();
    try {
      watching.join(LONGEST_NAP_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
