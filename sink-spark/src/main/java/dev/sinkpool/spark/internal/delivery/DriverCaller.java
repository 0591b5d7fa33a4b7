package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.pool.connections.Caller;
import java.io.Serializable;
import java.time.Duration;
import java.util.Collections;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.SparkContext;
import org.apache.spark.SparkContext$;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** One thread of Spark's driver, which is called off with its job group. */
public final class DriverCaller implements Caller {
  /** Work that is over within this time costs no job. */
  private static final Duration BRIEF = Duration.ofMillis(200);

  private volatile @Nullable CancelWatch watch;

  static String applicationName() {
    SparkEnv spark = SparkEnv.get();
    return spark == null ? "" : spark.conf().get("spark.app.name", "");
  }

  @Override
  public String application() {
    return applicationName();
  }

  @Override
  public boolean takesTurns() {
    return true;
  }

  @Override
  public void requireNotCancelled() {
    CancelWatch now = watch;
    if (now != null) {
      now.check();
    }
  }

  @Override
  public Runnable stayCancellable() {
    return watchAfter(Duration.ZERO);
  }

  /** Does work that may take long, and can be called off meanwhile. */
  public <V> V cancellably(Supplier<V> work) {
    Runnable end = watchAfter(BRIEF);
    try {
      return work.get();
    } finally {
      end.run();
    }
  }

  private Runnable watchAfter(Duration delay) {
    Optional<JavaSparkContext> spark = context().filter(CancelWatch::isNeeded);
    if (spark.isEmpty() || watch != null) {
      return () -> {};
    }
    CancelWatch started = new CancelWatch(spark.get(), delay);
    watch = started;
    return () -> {
      watch = null;
      started.end();
    };
  }

  /** Spark deals the tasks of a job out to all executors that have a free core, one by one. */
  @Override
  public <E extends Runnable & Serializable> void runElsewhere(E errand) {
    context()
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

  private static Optional<JavaSparkContext> context() {
    Option<SparkContext> active = SparkContext$.MODULE$.getActive();
    return active.isEmpty() || active.get().isStopped()
        ? Optional.empty()
        : Optional.of(JavaSparkContext.fromSparkContext(active.get()));
  }
}
