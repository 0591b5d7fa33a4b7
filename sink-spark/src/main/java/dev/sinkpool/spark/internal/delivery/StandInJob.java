package dev.sinkpool.spark.internal.delivery;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaFutureAction;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A job of one sleeping task, which stands in for work of the driver. Spark shows only jobs, and
 * cancels only those that are running.
 *
 * <p>A new job takes over when the work goes on to another phase. The task holds a core, so it
 * makes way for other jobs: in a group, which could be cancelled meanwhile, by queueing a new one
 * behind them.
 */
final class StandInJob {
  private static final Logger log = LoggerFactory.getLogger(StandInJob.class);
  private static final long GLANCE_MILLIS = 20;
  private static final long LOOK_MILLIS = 50;
  private static final long FIRST_TURN_MILLIS = 100;
  private static final long SHORTEST_PHASE_MILLIS = 300;
  private static final long LONGEST_TURN_MILLIS = 1_000;

  /** Spark's list of jobs can miss one, which then waits no longer than this. */
  private static final long LONGEST_NAP_MILLIS = 60_000;

  private final JavaSparkContext spark;
  private final Supplier<String> description;
  private final CountDownLatch ending = new CountDownLatch(1);
  private final Thread thread;
  private final Set<Integer> ownJobs = new HashSet<>();

  /** The tasks are numbered from 0, and so many of them are to wake. */
  private volatile int woken;

  private volatile @Nullable Throwable cancelled;

  /** The new thread inherits the group and the tags of this one. */
  StandInJob(JavaSparkContext spark, Duration delay, Supplier<String> description) {
    this.spark = spark;
    this.description = description;
    thread = Deadline.daemon(() -> run(delay), "sinkpool-stand-in");
    thread.start();
  }

  /** Whether this thread's jobs can be cancelled together. A query is stopped by an interrupt. */
  static boolean isInGroup(JavaSparkContext spark) {
    return spark.getLocalProperty("sql.streaming.queryId") == null
        && Stream.of("spark.jobGroup.id", "spark.job.tags")
            .anyMatch(key -> spark.getLocalProperty(key) != null);
  }

  private void run(Duration delay) {
    try (var driver =
        new DriverEndpoint(task -> ending.getCount() > 0 && (Integer) task[0] >= woken)) {
      Future<Void> job = CompletableFuture.completedFuture(null);
      long turn = FIRST_TURN_MILLIS;
      for (long pause = delay.toMillis(); !endsWithin(pause); ) {
        if (!isInGroup(spark) && areOthersRunning()) {
          woken = ownJobs.size();
          pause = LONGEST_TURN_MILLIS;
          continue;
        }
        String name = description.get();
        Future<Void> earlier = job;
        job = submit(driver, name);
        earlier.get();
        hold(job, name, turn);
        turn = Math.min(2 * turn, LONGEST_TURN_MILLIS);
        pause = 0;
      }
      job.get();
    } catch (ExecutionException | InterruptedException | RuntimeException e) {
      Throwable cause = requireNonNullElse(e.getCause(), e);
      if (Text.reason(cause).contains("cancelled")) {
        cancelled = cause;
      }
      log.debug("the job that stands in for the driver has ended", e);
    }
  }

  /**
   * The earlier task wakes only once this job is in Spark's hands, so no cancellation falls between
   * them.
   */
  private Future<Void> submit(DriverEndpoint driver, String name) {
    int number = ownJobs.size();
    spark.setJobDescription(name);
    JavaFutureAction<Void> job =
        spark.parallelize(List.of(number), 1).foreachAsync(own -> nap(driver, own));
    ownJobs.addAll(job.jobIds());
    woken = number;
    return job;
  }

  /** Returns once another job should take over, or none. A phase that flits by gets no job. */
  private void hold(Future<Void> job, String name, long turnMillis)
      throws InterruptedException, ExecutionException {
    long outdated = 0;
    for (long held = 0; held < LONGEST_NAP_MILLIS && !job.isDone() && !endsWithin(LOOK_MILLIS); ) {
      held += LOOK_MILLIS;
      outdated = name.equals(description.get()) ? 0 : outdated + LOOK_MILLIS;
      if (outdated >= SHORTEST_PHASE_MILLIS || (held >= turnMillis && areOthersRunning())) {
        return;
      }
    }
    if (job.isDone()) {
      job.get();
    }
  }

  private boolean areOthersRunning() {
    return IntStream.of(spark.statusTracker().getActiveJobIds())
        .anyMatch(job -> !ownJobs.contains(job));
  }

  private boolean endsWithin(long millis) throws InterruptedException {
    return ending.await(millis, TimeUnit.MILLISECONDS);
  }

  private static void nap(DriverEndpoint driver, int number) throws InterruptedException {
    try {
      while ((Boolean) driver.ask(number)) {
        Thread.sleep(GLANCE_MILLIS);
      }
    } catch (TransientException e) {
      log.debug("the driver no longer needs a job", e);
    }
  }

  void requireNotCancelled() {
    Throwable cause = cancelled;
    if (cause != null) {
      throw new FatalException("the write was cancelled: " + Text.reason(cause), cause);
    }
  }

  /** Waits for the last task, which would fail if the application ended before it. */
  void end() {
    ending.countDown();
    try {
      thread.join(LONGEST_TURN_MILLIS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
