package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Condition;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.Backoff;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.pool.binding.Terms;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.metrics.Health;
import java.time.Duration;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.CollectionAccumulator;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Has the tasks stage a load side by side, and then publishes it from the driver. */
public final class StagedLoad {
  private static final Logger log = LoggerFactory.getLogger(StagedLoad.class);

  private final BatchDelivery<Fields> batches;
  private final BoundSink<Fields> sink;
  private final PartitionWriter<?, Fields> oneWriter;
  private final Set<String> letters = new HashSet<>();
  private Load load;
  private boolean isInDoubt;

  /** {@code oneWriter} would do the load in one transaction. It commits the publishing instead. */
  public StagedLoad(
      BatchDelivery<Fields> batches, PartitionWriter<?, Fields> oneWriter, Load load) {
    this.batches = batches;
    // The driver's session is a sign of life, so it is kept.
    this.sink = batches.sink().withTerms(Terms.BARE);
    this.oneWriter = oneWriter;
    this.load = load;
  }

  /**
   * Returns nothing if the table is unchanged, and one writer must do the load.
   *
   * @param afterFill is run each time that all rows are staged, and throws if they will not do
   * @param isRandom see {@link Lineage}
   */
  public Optional<Totals> write(
      Supplier<JavaRDD<Fields>> rows, Runnable afterFill, boolean isRandom) {
    return sink.factory() instanceof LoadingConnection.Factory
        ? batches.watched(() -> inAttempts(rows, afterFill, isRandom))
        : Optional.empty();
  }

  /** The digests of the dead letters of a stage that was filled in vain. */
  public Set<String> letters() {
    return letters;
  }

  private Optional<Totals> inAttempts(
      Supplier<JavaRDD<Fields>> rows, Runnable afterFill, boolean isRandom) {
    Backoff restarts = sink.backoff();
    while (true) {
      Staging.Stage stage =
          sink.backoff().retry(() -> sink.withStaging(staging -> staging.open(load))).orElse(null);
      if (stage == null) {
        return Optional.empty();
      }
      String loss;
      try (KeptStage kept = new KeptStage(sink, stage)) {

        Totals totals = fill(stage, kept, rows.get(), isRandom).orElse(null);
        if (totals != null) {
          afterFill.run();
        }
        Staging.Outcome outcome =
            totals == null
                ? new Staging.Outcome(
                    Staging.Fate.LOST, "its staged rows are gone, or may not fit together")
                : publish(stage, totals);
        if (outcome.fate() == Staging.Fate.PUBLISHED) {
          log.info("{}: {}", sink, outcome.account());
          Health.delivered(sink.name());
          return Optional.ofNullable(totals);
        }
        if (outcome.fate() == Staging.Fate.DECLINED) {
          log.warn(
              "{}: the rows are computed again and go through one writer, since {}",
              sink,
              outcome.account());
          return Optional.empty();
        }
        loss = outcome.account();
      }
      letters.clear();
      restarts.pauseAfter(
          new TransientException(sink + ": the write must start again, since " + loss));
    }
  }

  /** Returns nothing if the stage has become useless. */
  private Optional<Totals> fill(
      Staging.Stage stage, KeptStage kept, JavaRDD<Fields> rows, boolean isRandom) {
    Condition.Slices slices =
        load.where() instanceof Condition.Slices known
            ? new Condition.Slices(known.fields(), new HashSet<>())
            : null;
    CollectionAccumulator<PartSender.Report> reports = rows.context().collectionAccumulator();
    var writer =
        new PartitionWriter<>(
            sink.withTerms(batches.sink().terms().into(stage)),
            List.of(),
            PartitionWriter.Unit.PART,
            new PartSender(
                reports,
                rows.getNumPartitions(),
                !new Lineage(rows.rdd(), isRandom).isIndeterminate(),
                slices));
    Totals totals;
    try {
      totals = batches.send(rows, writer, isRandom, false);
    } catch (FatalException e) {
      if (Hint.STAGE_SPOILT.isOn(e) || kept.isGone()) {
        return Optional.empty();
      }
      throw e;
    }
    reports.value().forEach(report -> letters.addAll(report.letters()));

    if (slices != null) {
      reports.value().forEach(report -> report.slices().forEach(slices::add));
      load = load.with(slices);
    }
    return Optional.of(totals);
  }

  private Staging.Outcome publish(Staging.Stage stage, Totals totals) {
    isInDoubt = false;
    Runnable end = SparkHost.stayCancellableAfter(Duration.ofMillis(200));
    try {
      return sink.backoff().retry(() -> publishOnce(stage, totals));
    } catch (SinkException e) {
      if (isInDoubt) {
        String advice = "; the write may have committed, so see whether the table has the rows";
        throw Rewording.like(e, e.getMessage() + advice, e);
      }
      throw e;
    } finally {
      end.run();
    }
  }

  private Staging.Outcome publishOnce(Staging.Stage stage, Totals totals) {
    Span span = oneWriter.spans().isEmpty() ? null : oneWriter.spans().get(0);
    try (BoundLease<Fields> lease = sink.lease("", span)) {
      Staging.Outcome outcome =
          lease.isReplay()
              ? new Staging.Outcome(Staging.Fate.PUBLISHED, "the ledger has these rows already")
              : lease.publish(stage, load, totals.written(), totals.rejected(), isInDoubt);
      // A statement that was cancelled looks like one that took too long.
      Host.CURRENT.requireNotCancelled();
      if (outcome.fate() == Staging.Fate.PUBLISHED) {
        isInDoubt = span == null; // A ledger would settle it.
        oneWriter.sender().commit(lease, span);
      }
      return outcome;
    }
  }
}
