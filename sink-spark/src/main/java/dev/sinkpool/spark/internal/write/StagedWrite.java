package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Backoff;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.loads.Stage;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.DriverCaller;
import dev.sinkpool.spark.internal.delivery.Lineage;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.metrics.Health;
import java.io.Serializable;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An overwrite, or an append that is atomic: the driver begins a stage, the tasks fill it side by
 * side, and the driver commits their receipts.
 */
public final class StagedWrite {
  private static final Logger log = LoggerFactory.getLogger(StagedWrite.class);
  private static final Outcome USELESS =
      new Outcome(Fate.NOT_COMMITTED, "its staged rows are gone, or may not fit together");

  private final SparkSink<Fields> destination;
  private final Load load;
  private final @Nullable BatchFence ledger;
  private final DriverCaller driver = new DriverCaller();
  private final SinkClient<Fields> client;
  private final Set<String> letters = new HashSet<>();

  /** Whether an earlier stage may have been committed. */
  private boolean isInDoubt;

  /** The rows, which may have to be computed more than once. */
  public interface Rows {
    JavaRDD<Fields> nextPass();

    /** Follows a pass that has staged them all, and throws if an earlier one has seen others. */
    void requireSame();

    /** See {@link Lineage}. */
    boolean isRandom();
  }

  /** {@code ledger} is null unless the sink is exactly-once. */
  public StagedWrite(SparkSink<Fields> destination, Load load, @Nullable BatchFence ledger) {
    this.destination = destination;
    this.load = load;
    this.ledger = ledger;
    // The driver's session is a sign of life, so it is always kept.
    this.client = new SinkClient<>(destination.sink(), driver);
  }

  /** Returns nothing if the target is unchanged, and an {@link UnstagedWrite} must do the load. */
  public Optional<Counts> write(Rows rows) {
    try {
      return inAttempts(rows);
    } catch (SinkException e) {
      throw isInDoubt ? Stage.doubtful(e) : e;
    }
  }

  private Optional<Counts> inAttempts(Rows rows) {
    Backoff restarts = client.backoff();
    while (true) {
      Optional<Stage<Fields>> begun = Stage.begin(client, load);
      if (begun.isEmpty()) {
        return Optional.empty();
      }
      List<Result> parts;
      Outcome outcome;
      try (Stage<Fields> stage = begun.get()) {
        parts = fill(stage, rows);
        outcome = parts.contains(Result.SPOILT) ? USELESS : commit(stage, parts, rows);
        isInDoubt |= stage.isInDoubt();
      }
      switch (outcome.fate()) {
        case COMMITTED -> {
          log.info("{}: {}", client.sink(), outcome.explanation());
          Health.delivered(client.sink().name());
          return Optional.of(Result.sum(parts));
        }
        case DECLINED -> {
          log.warn(
              "{}: the rows are computed again and go through one writer, since {}",
              client.sink(),
              outcome.explanation());
          reports(parts).forEach(report -> letters.addAll(report.letters()));
          return Optional.empty();
        }
        case NOT_COMMITTED, UNKNOWN ->
            restarts.pauseAfter(
                new TransientException(
                    client.sink()
                        + ": the write must start again, since "
                        + outcome.explanation()));
      }
    }
  }

  /** The digests of the dead letters of a stage that was filled, and then declined. */
  public Set<String> letters() {
    return letters;
  }

  private List<Result> fill(Stage<Fields> stage, Rows rows) {
    JavaRDD<Fields> pass = rows.nextPass();
    var task =
        new StageTask(
            stage.token(),
            pass.getNumPartitions(),
            !new Lineage(pass.rdd(), rows.isRandom()).isIndeterminate(),
            load.where() instanceof Condition.Slices slices ? slices : null);
    try {
      return new Batch<>(destination).run(pass, task, rows.isRandom(), false);
    } catch (FatalException e) {
      if (stage.isGone()) {
        return List.of(Result.SPOILT);
      }
      throw e;
    }
  }

  private Outcome commit(Stage<Fields> stage, List<Result> parts, Rows rows) {
    Load whole =
        load.where() instanceof Condition.Slices none ? load.with(slicesOf(parts, none)) : load;
    rows.requireSame();
    List<Serializable> receipts = reports(parts).map(StageTask.Report::receipt).toList();
    return driver.cancellably(() -> stage.commit(whole, receipts, Result.sum(parts), ledger));
  }

  private static Condition.Slices slicesOf(List<Result> parts, Condition.Slices none) {
    Condition.Slices all = none.open();
    reports(parts).forEach(report -> report.slices().forEach(all::add));
    return all;
  }

  private static Stream<StageTask.Report> reports(List<Result> parts) {
    return parts.stream()
        .map(Result::report)
        .filter(Objects::nonNull)
        .map(StageTask.Report.class::cast);
  }
}
