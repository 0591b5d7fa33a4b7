package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.database.TableFactory;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.Dependency;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.ShuffleStatus;
import org.apache.spark.SparkEnv;
import org.apache.spark.SparkException;
import org.apache.spark.rdd.DeterministicLevel;
import org.apache.spark.rdd.RDD;
import org.jspecify.annotations.Nullable;
import scala.Option;

/**
 * Tells whether an RDD may have dealt its records out anew between two jobs, so that the partitions
 * of one job no longer complement those of the other. Spark guards against that within a job only.
 */
public final class Lineage {
  private static final long LOST = -1;

  private final Set<Integer> shuffles = new TreeSet<>();
  private final boolean isIndeterminate;
  private final boolean repeatsValues;
  private @Nullable List<Long> outputs;

  /** {@code isRandom} adds what Spark does not mark, such as {@code rand()} in a query. */
  public Lineage(RDD<?> rdd, boolean isRandom) {
    findShuffles(rdd, new HashSet<>());
    this.isIndeterminate =
        (isRandom && !shuffles.isEmpty())
            || rdd.outputDeterministicLevel().equals(DeterministicLevel.INDETERMINATE());
    this.repeatsValues = !isRandom && !isIndeterminate && shuffles.isEmpty();
  }

  /**
   * Call it after each job. A shuffle's output is fixed for as long as the same tasks supply it.
   */
  boolean hasShifted() {
    if (!isIndeterminate) {
      return false;
    }
    List<Long> before = outputs;
    outputs = inputs();
    return before != null && !before.equals(outputs);
  }

  /**
   * Whether partitions may have been dealt otherwise since the {@link #inputs} were these; or may
   * yet be, if more are to be computed.
   */
  boolean mayDifferFrom(List<Long> then, boolean goesOn) {
    List<Long> now = inputs();
    return (goesOn && shiftsWithEveryJob())
        || IntStream.range(0, Math.min(then.size(), now.size()))
            .anyMatch(i -> now.get(i) == LOST ? goesOn : !now.get(i).equals(then.get(i)));
  }

  /** The tasks that supply the shuffles now, if it matters which they are. */
  List<Long> inputs() {
    List<Long> now = new ArrayList<>();
    for (int shuffle : isIndeterminate ? shuffles : Set.<Integer>of()) {
      Option<ShuffleStatus> status =
          ((MapOutputTrackerMaster) SparkEnv.get().mapOutputTracker())
              .shuffleStatuses()
              .get(shuffle);
      if (status.isDefined()) {
        Stream.of(status.get().mapStatuses())
            .forEach(output -> now.add(output == null ? LOST : output.mapId()));
      }
    }
    return now;
  }

  public boolean isIndeterminate() {
    return isIndeterminate;
  }

  /**
   * Whether a record has the same values each time. After a shuffle, not even a sum of floats does.
   */
  boolean repeatsValues() {
    return repeatsValues;
  }

  /** Whether a later job may differ from an earlier one, even if nothing is lost in between. */
  boolean shiftsWithEveryJob() {
    return isIndeterminate && shuffles.isEmpty();
  }

  /**
   * Whether a partition, computed again, could see what the write has committed: as when it is read
   * by JDBC from the database that it is written to, with no shuffle in between.
   */
  static boolean readsTarget(RDD<?> rdd, ConnectionFactory<?> target) {
    Deque<RDD<?>> open = new ArrayDeque<>(List.of(rdd));
    Set<Integer> seen = new HashSet<>();
    while (!open.isEmpty() && target instanceof TableFactory<?> database) {

      RDD<?> next = open.pop();
      if (SparkReflection.jdbcUrlOf(next)
          .filter(url -> url.isEmpty() || database.mayBeAt(url))
          .isPresent()) {
        return true;
      }
      SparkReflection.<Dependency<?>>list(next, "dependencies").stream()
          .filter(parent -> !(parent instanceof ShuffleDependency) && seen.add(parent.rdd().id()))
          .forEach(parent -> open.push(parent.rdd()));
    }
    return false;
  }

  /** The failure of a job as a transient one, if another job could succeed. */
  static Optional<TransientException> setback(Exception failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof TransientException setback) {
        return Optional.of(setback);
      }
    }
    return failure instanceof SparkException
            && String.valueOf(failure.getMessage())
                .matches("(?s)Job aborted.*(indeterminate output|cannot roll ?back).*")
        ? Optional.of(
            new TransientException(
                "Spark lost the output of a shuffle that it cannot repeat", failure))
        : Optional.empty();
  }

  private void findShuffles(RDD<?> rdd, Set<Integer> seen) {
    if (seen.add(rdd.id())) {
      SparkReflection.<Dependency<?>>list(rdd, "dependencies")
          .forEach(
              parent -> {
                if (parent instanceof ShuffleDependency<?, ?, ?> shuffle) {
                  shuffles.add(shuffle.shuffleId());
                }
                findShuffles(parent.rdd(), seen);
              });
    }
  }
}
