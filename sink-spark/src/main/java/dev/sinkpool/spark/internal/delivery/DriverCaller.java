package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.connections.Caller;
import dev.sinkpool.spark.internal.watch.Watch;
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

  /** The same where the job would be for the UI alone. */
  private static final Duration UNREMARKABLE = Duration.ofSeconds(1);

  private final Watch write;
  private volatile @Nullable StandInJob standIn;

  public DriverCaller() {
    this(Watch.NONE);
  }

  /** Its jobs are named after what the watch knows. */
  public DriverCaller(Watch write) {
    this.write = write;
  }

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
    StandInJob now = standIn;
    if (now != null) {
      now.requireNotCancelled();
    }
    if (write.isOn() && context().isEmpty()) { // Nobody would hear of its commit.
      throw new FatalException("Spark has stopped");
    }
  }

  @Override
  public Runnable stayCancellable() {
    return context()
        .filter(StandInJob::isInGroup)
        .map(spark -> standIn(spark, Duration.ZERO, () -> "Sinkpool: waiting to try again"))
        .orElse(() -> {});
  }

  /** Does work that may take long, and can be called off meanwhile. */
  public <V> V cancellably(Supplier<V> work) {
    return beside(context().filter(StandInJob::isInGroup), work);
  }

  /** The same for work that starts no job, and so would not show in Spark's UI by itself. */
  public <V> V visibly(Supplier<V> work) {
    return beside(context().filter(spark -> write.isOn() || StandInJob.isInGroup(spark)), work);
  }

  private <V> V beside(Optional<JavaSparkContext> context, Supplier<V> work) {
    Runnable end =
        context
            .map(
                spark ->
                    standIn(
                        spark, StandInJob.isInGroup(spark) ? BRIEF : UNREMARKABLE, write::activity))
            .orElse(() -> {});
    try {
      return work.get();
    } finally {
      end.run();
    }
  }

  /** The result ends it. */
  private Runnable standIn(JavaSparkContext spark, Duration delay, Supplier<String> description) {
    if (standIn != null) {
      return () -> {};
    }
    StandInJob started = new StandInJob(spark, delay, description);
    standIn = started;
    return () -> {
      standIn = null;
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
