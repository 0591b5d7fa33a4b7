package dev.sinkpool.spark.internal.write;

import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Backoff;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.loads.LoadCommit;
import dev.sinkpool.pool.loads.Stage;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.DriverCaller;
import dev.sinkpool.spark.internal.delivery.Lineage;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.watch.Watch;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.api.java.JavaRDD;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An overwrite, a sync or an atomic append; or several of them in one transaction. The driver
 * begins a stage for each, the tasks fill it side by side, and the driver commits their receipts.
 */
public final class StagedWrite {
  private static final Logger log = LoggerFactory.getLogger(StagedWrite.class);
  private static final Outcome USELESS =
      new Outcome(Fate.NOT_COMMITTED, "its staged rows are gone, or may not fit together");

  private final List<Target> targets;
  private final @Nullable BatchFence ledger;
  private final Watch watch;
  private final DriverCaller driver;
  private final Set<String> letters = new HashSet<>();
  private List<Counts> counts = List.of();

  /** Whether an earlier stage may have been committed. */
  private boolean isInDoubt;

  /** One load, with its sink and its rows. */
  public record Target(SparkSink<Fields> destination, Watch watch, Load load, Rows rows) {}

  /** The rows, which may have to be computed more than once. */
  public interface Rows {
    /** Computes them once more, for a job that gives the result of each partition. */
    List<Result> nextPass(Function<JavaRDD<Fields>, List<Result>> job);

    /** Follows a pass that has staged them all, and throws if an earlier one has seen others. */
    void requireSame();

    /** See {@link Lineage}. */
    boolean isRandom();
  }

  /** {@code ledger} is that of the first target's sink, or null unless that is exactly-once. */
  public StagedWrite(List<Target> targets, @Nullable BatchFence ledger) {
    this.targets = targets;
    this.ledger = ledger;
    this.watch = targets.get(0).watch();
    this.driver = new DriverCaller(watch);
  }

  /**
   * Returns the counts of each target; or nothing if it is unchanged, and an {@link UnstagedWrite}
   * must do the load.
   */
  public Optional<List<Counts>> write() {
    try {
      return inAttempts();
    } catch (SinkException e) {
      throw isInDoubt ? LoadCommit.doubtful(e) : e;
    }
  }

  /** The digests of the dead letters of a stage that was filled, and then declined. */
  public Set<String> letters() {
    return letters;
  }

  /** The driver's session is a sign of life, so it is always kept. */
  private SinkClient<Fields> clientOf(Target target) {
    return new SinkClient<>(target.destination().sink(), driver);
  }

  private Optional<List<Counts>> inAttempts() {
    SinkClient<Fields> first = clientOf(targets.get(0));
    Backoff restarts = first.backoff();
    while (true) {
      List<Outcome> outcomes = attempt();
      if (outcomes.isEmpty()) {
        return Optional.empty();
      }
      String explanation = outcomes.get(0).explanation();
      switch (outcomes.get(0).fate()) {
        case COMMITTED -> {
          for (int i = 0; i < targets.size(); i++) {
            Sink<Fields> sink = targets.get(i).destination().sink();
            log.info("{}: {}", sink, outcomes.get(i).explanation());
            if (!targets.get(i).load().isDryRun()) {
              Health.delivered(sink.name());
            }
          }
          return Optional.of(counts);
        }
        case DECLINED -> {
          log.warn(
              "{}: the rows are computed again and go through one writer, since {}",
              first.sink(),
              explanation);
          return Optional.empty();
        }
        case NOT_COMMITTED, UNKNOWN ->
            restarts.pauseAfter(
                new TransientException(
                    first.sink() + ": the write must start again, since " + explanation));
      }
    }
  }

  /**
   * All stages are begun before any is filled, so that a refusal comes early. There is no outcome
   * if one is declined.
   */
  private List<Outcome> attempt() {
    watch.entered(LoadListener.Phase.PREPARING);
    List<Stage<Fields>> stages = new ArrayList<>();
    try {
      for (Target target : targets) {
        Optional<Stage<Fields>> begun = Stage.begin(clientOf(target), target.load());
        if (begun.isEmpty()) {
          return List.of();
        }
        stages.add(begun.get());
      }
      letters.clear();
      List<LoadCommit.Member<Fields>> members = new ArrayList<>();
      for (int i = 0; i < targets.size(); i++) {
        List<Result> parts = fill(stages.get(i), targets.get(i));
        if (parts.contains(Result.SPOILT)) {
          return List.of(USELESS);
        }
        members.add(memberOf(stages.get(i), targets.get(i), parts));
      }
      var commit = new LoadCommit<>(members, ledger, watch);
      List<Outcome> outcomes = driver.visibly(commit::run);
      isInDoubt |= commit.isInDoubt();
      counts = commit.counts();
      return outcomes;
    } finally {
      stages.forEach(Stage::close);
    }
  }

  private static List<Result> fill(Stage<Fields> stage, Target target) {
    boolean isRandom = target.rows().isRandom();
    try {
      return target
          .rows()
          .nextPass(
              pass -> {
                var task =
                    new StageTask(
                        stage.token(),
                        pass.getNumPartitions(),
                        !new Lineage(pass.rdd(), isRandom).isIndeterminate(),
                        target.load().where() instanceof Condition.Slices slices ? slices : null);
                return new Batch<>(target.destination(), target.watch())
                    .run(pass, task, isRandom, false);
              });
    } catch (FatalException e) {
      if (stage.isGone()) {
        return List.of(Result.SPOILT);
      }
      throw e;
    }
  }

  private LoadCommit.Member<Fields> memberOf(
      Stage<Fields> stage, Target target, List<Result> parts) {
    target.rows().requireSame();
    List<StageTask.Report> reports =
        parts.stream()
            .map(Result::report)
            .filter(Objects::nonNull)
            .map(StageTask.Report.class::cast)
            .toList();
    reports.forEach(report -> letters.addAll(report.letters()));
    Load load = target.load();
    if (load.where() instanceof Condition.Slices none) {
      Condition.Slices all = none.open();
      reports.forEach(report -> report.slices().forEach(all::add));
      load = load.with(all);
    }
    return new LoadCommit.Member<>(
        stage,
        load,
        reports.stream().map(StageTask.Report::receipt).toList(),
        Result.sum(parts),
        target.destination().limits());
  }
}
