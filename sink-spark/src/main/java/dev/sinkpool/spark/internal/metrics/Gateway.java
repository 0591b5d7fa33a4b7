package dev.sinkpool.spark.internal.metrics;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.spark.internal.metrics.GatewayGroups.Group;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Decides when the meters go to a Pushgateway, on a thread of its own, and how long anybody waits
 * for that.
 */
final class Gateway {
  private static final Logger log = LoggerFactory.getLogger(Gateway.class);
  private static final Duration PERIOD = Duration.ofSeconds(5);
  private static final Duration BETWEEN_LAST_TRIES = Duration.ofMillis(500);

  /**
   * How long a write waits for the push of its outcome, and the application for its last pushes.
   */
  private static final Duration BRIEF_WAIT = Duration.ofSeconds(1);

  private static final Duration LAST_WAIT = Duration.ofSeconds(10);

  private final GatewayGroups groups;
  private final Supplier<List<Sample>> loads;
  private final Supplier<List<Sample>> others;
  private final Thread thread = Deadline.daemon(this::run, "sinkpool-push");
  private final Semaphore requests = new Semaphore(0);

  /** Each is counted down once the loads have been pushed, or could not be. */
  private final Queue<CountDownLatch> waiters = new ConcurrentLinkedQueue<>();

  private volatile long othersDueNanos = System.nanoTime();
  private volatile @Nullable List<Sample> lastValues;
  private volatile boolean hasAnswered;
  private volatile boolean isFailing;
  private volatile boolean isSlow;

  Gateway(MetricsSettings settings, Supplier<List<Sample>> loads, Supplier<List<Sample>> others) {
    this.groups = new GatewayGroups(settings);
    this.loads = loads;
    this.others = others;
    thread.start();
  }

  void pushSoon() {
    othersDueNanos = System.nanoTime();
    requests.release();
  }

  void pushLoadsSoon() {
    requests.release();
  }

  /**
   * Waits for the push, since the JVM may be killed next; but not once the gateway has failed or
   * been slow.
   */
  void pushLoads() {
    var pushed = new CountDownLatch(1);
    waiters.add(pushed);
    requests.release();
    try {
      if (!isFailing && !isSlow) {
        isSlow = !pushed.await(BRIEF_WAIT.toMillis(), TimeUnit.MILLISECONDS);
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /**
   * Pushes the last values, with some more. It tries again only at a gateway that has answered
   * before.
   */
  void close(List<Sample> more) {
    lastValues =
        GatewayGroups.lasting(Stream.concat(others.get().stream(), more.stream()).toList());
    requests.release();
    try {
      thread.join((isFailing && !hasAnswered ? BRIEF_WAIT : LAST_WAIT).toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    if (thread.isAlive()) {
      log.warn("{} has not taken all the last values of the meters in time", groups);
      thread.interrupt();
    }
  }

  private void run() {
    try {
      while (lastValues == null) {
        long nanos =
            attempt(this::pushWhatIsDue) ? othersDueNanos - System.nanoTime() : PERIOD.toNanos();
        if (requests.tryAcquire(nanos, TimeUnit.NANOSECONDS)) {
          var unused = requests.drainPermits();
        }
      }
      while (!attempt(this::pushLastValues) && hasAnswered) {
        Thread.sleep(BETWEEN_LAST_TRIES.toMillis());
      }
    } catch (InterruptedException e) {
      log.debug("the last push is given up", e);
    }
  }

  /** Loads come first, even in the middle of the others. */
  private void pushWhatIsDue() throws IOException, InterruptedException {
    pushLoadsNow();
    if (System.nanoTime() - othersDueNanos < 0) {
      return;
    }
    othersDueNanos = System.nanoTime() + PERIOD.toNanos();
    for (Group group : groups.dueOfOthers(others.get())) {
      if (lastValues != null) {
        return;
      }
      if (!waiters.isEmpty()) {
        pushLoadsNow();
      }
      push(group);
    }
  }

  private void pushLastValues() throws IOException, InterruptedException {
    pushLoadsNow();
    for (Group group : groups.dueOfOthers(requireNonNull(lastValues))) {
      push(group);
    }
    groups.forgetLoads();
    pushLoadsNow();
  }

  private void pushLoadsNow() throws IOException, InterruptedException {
    List<CountDownLatch> served = List.copyOf(waiters);
    try {
      for (Group group : groups.dueOfLoads(loads.get())) {
        push(group);
      }
    } finally {
      waiters.removeAll(served);
      served.forEach(CountDownLatch::countDown);
    }
  }

  private void push(Group group) throws IOException, InterruptedException {
    if (Thread.interrupted()) {
      throw new InterruptedException();
    }
    groups.push(group);
    if (isFailing && lastValues == null) {
      groups.forgetLoads();
    }
    hasAnswered = true;
    isFailing = false;
  }

  private interface Pushes {
    void run() throws IOException, InterruptedException;
  }

  private boolean attempt(Pushes pushes) throws InterruptedException {
    try {
      pushes.run();
      return true;
    } catch (IOException | RuntimeException e) {
      if (!isFailing) {
        log.warn("metrics do not reach {}, and the writes go on: {}", groups, Text.reason(e));
      }
      isFailing = true;
      return false;
    }
  }
}
