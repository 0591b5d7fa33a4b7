package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.internal.Host;
import java.io.Serializable;
import java.time.Duration;
import java.util.Collections;
import java.util.Optional;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkContext$;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Option;

/** What the pool learns of Spark. Found as a service. */
public final class SparkHost implements Host {
  private static final ThreadLocal<CancelWatch> WATCH = new ThreadLocal<>();

  /** Called by the service loader. */
  public SparkHost() {}

  @Override
  public String application() {
    SparkEnv spark = SparkEnv.get();
    return spark == null ? "" : spark.conf().get("spark.app.name", "");
  }

  @Override
  public Runnable cancellation() {
    TaskContext task = TaskContext.get();
    if (task != null) {
      return task::killTaskIfInterrupted;
    }
    CancelWatch watch = WATCH.get();
    return watch == null ? () -> {} : watch::check;
  }

  @Override
  public Runnable stayCancellable() {
    return stayCancellableAfter(Duration.ZERO);
  }

  /** The same, but work that is over within the delay costs no job. */
  static Runnable stayCancellableAfter(Duration delay) {
    Optional<JavaSparkContext> spark = driver().filter(CancelWatch::isNeeded);
    if (spark.isEmpty() || WATCH.get() != null) {
      return () -> {};
    }
    CancelWatch watch = new CancelWatch(spark.get(), delay);
    WATCH.set(watch);
    return () -> {
      WATCH.remove();
      watch.end();
    };
  }

  /** Spark deals the tasks of a job out to all executors that have a free core, one by one. */
  @Override
  public <E extends Runnable & Serializable> void runElsewhere(E errand) {
    driver()
        .filter(spark -> !spark.isLocal())
        .ifPresent(
            spark -> {
              int tasks = 2 * spark.sc().statusTracker().getExecutorInfos().length;
              var unused =
                  spark
                      .parallelize(Collections.nCopies(tasks, 0), Math.max(1, tasks))
                      .foreachAsync(number -> errand.run());
            });
  }

  /** The context, unless this thread runs a task. */
  private static Optional<JavaSparkContext> driver() {
    Option<SparkContext> active = SparkContext$.MODULE$.getActive();
    return TaskContext.get() != null || active.isEmpty() || active.get().isStopped()
        ? Optional.empty()
        : Optional.of(JavaSparkContext.fromSparkContext(active.get()));
  }
}
