package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.meters.SinkMeters;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.batches.BatchIdentity;
import dev.sinkpool.spark.internal.batches.BatchNote;
import dev.sinkpool.spark.internal.batches.BatchOpening;
import dev.sinkpool.spark.internal.batches.BucketKeys;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.JobFailure;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.rows.RowFields;
import dev.sinkpool.spark.internal.rows.Spread;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import dev.sinkpool.spark.internal.watch.Watch;
import dev.sinkpool.spark.internal.write.Append;
import dev.sinkpool.spark.internal.write.BucketAppend;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.plans.logical.Aggregate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.RepartitionOperation;
import org.apache.spark.sql.catalyst.plans.logical.Sort;
import org.apache.spark.sql.catalyst.plans.logical.WithCTE;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * The write of one Dataset: picks its kind, and deals its rows out to the writers. See {@link
 * RowDelivery}.
 */
public record RowWrite(
    Batch<Fields> batch, Dataset<Row> rows, List<String> spreadBy, int mostWriters) {
  private static final Logger log = LoggerFactory.getLogger(RowWrite.class);

  /**
   * The write of a batch job, into a table that is prepared. With an identity, the rows are written
   * exactly once. As a load, they show all at once.
   */
  public static Counts ofJob(
      RowDelivery how,
      Watch watch,
      Dataset<Row> rows,
      @Nullable BatchIdentity identity,
      Supplier<@Nullable Load> loadOfTable,
      boolean hasMadeTable) {
    Batch<Fields> batch = batchOfJob(how, watch, rows);
    return JobFailure.guarded(
        batch,
        hasMadeTable,
        () -> {
          Load load = loadOfTable.get();
          return Execution.of(
              rows,
              () ->
                  new RowWrite(batch, rows, how.spreadBy(), how.mostWriters()).run(identity, load));
        });
  }

  static Batch<Fields> batchOfJob(RowDelivery how, Watch watch, Dataset<Row> rows) {
    boolean isOfStream =
        RunningQuery.find(rows.sparkSession()).isPresent()
            || StreamOutput.isRunning(rows.sparkSession().sparkContext());
    return new Batch<>(isOfStream ? how.destination() : how.destination().ofJob(), watch);
  }

  Counts run(@Nullable BatchIdentity identity, @Nullable Load load) {
    if (identity == null) {
      batch.destination().requireAtLeastOnce();
    }
    Spread wanted =
        load != null || spreadBy.isEmpty()
            ? Spread.ONE_WRITER
            : Spread.by(
                spreadBy,
                mostWriters > 0
                    ? mostWriters
                    : rows.sparkSession().sparkContext().defaultParallelism(),
                rows);
    if (identity == null) {
      return load == null ? append(wanted) : new RowLoad(this, described(load), null).run();
    }
    return exactlyOnce(withinQuery(identity), wanted, load);
  }

  /** The identity of a job's write, as the {@code foreachBatch} of a query may be doing it. */
  BatchIdentity withinQuery(BatchIdentity identity) {
    Optional<RunningQuery> query = RunningQuery.find(rows.sparkSession());
    try {
      return identity.isOfJob() && query.isPresent()
          ? identity.within(query.get().identityOf(query.get().currentBatch()))
          : identity;
    } catch (IOException e) {
      throw unreadableCheckpoint(e);
    }
  }

  private boolean isRepeating() {
    Optional<RunningQuery> query = RunningQuery.find(rows.sparkSession());
    try {
      return query.isPresent() && query.get().isRepeating(sink().name());
    } catch (IOException e) {
      throw unreadableCheckpoint(e);
    }
  }

  private FatalException unreadableCheckpoint(IOException cause) {
    return new FatalException(
        sink() + ": cannot read the query's checkpoint: " + Text.reason(cause), cause);
  }

  private Counts append(Spread spread) {
    // Side by side, an earlier row of a sort could overtake the later one that replaces it.
    boolean takesOneWriter = sink().factory().dependsOnOrder() && isInOrder();
    boolean isDealt = takesOneWriter || !spreadBy.isEmpty();
    return batch.write(
        isDealt ? deal(rows, spread).map(Spread.Dealt::fields) : limited(RowFields.of(rows)),
        new Append<Fields>(),
        isDealt ? spread.passesOnRandomness(rows) : mayBeRandom(),
        isRepeating());
  }

  /** What the ledger leaves to write; nothing if all is written already. */
  Optional<BatchOpening.Write> open(BatchIdentity identity, Spread wanted, @Nullable Load load) {
    BatchOpening.Verdict verdict =
        batch
            .destination()
            .client()
            .withLedger(ledger -> new BatchOpening(ledger, identity).decide(wanted, load));
    if (verdict instanceof BatchOpening.Emptied && !rows.isEmpty()) {
      throw new FatalException(
          sink()
              + ": "
              + identity
              + " was written before, but the table is empty now. To write its rows again, use "
              + identity.anotherName()
              + "; if they were meant to go, do not run this version again");
    }
    return verdict instanceof BatchOpening.Write rest ? Optional.of(rest) : Optional.empty();
  }

  private Counts exactlyOnce(BatchIdentity identity, Spread wanted, @Nullable Load load) {
    BatchOpening.Write rest = open(identity, wanted, load).orElse(null);
    if (rest == null) {
      return skip(identity);
    }
    BatchNote begun = new BatchNote(identity, rest.spread());
    if (!rest.spread().columns().stream()
        .allMatch(name -> Stream.of(rows.columns()).anyMatch(name::equalsIgnoreCase))) {
      throw BucketKeys.changed(sink(), begun);
    }
    if (load != null) {
      return new RowLoad(this, described(load), new BatchFence(begun)).run();
    }
    JavaRDD<Spread.Dealt> buckets = deal(rows, rest.spread());
    if (!rest.committed().isEmpty()) {
      BucketKeys.requireUnchanged(sink(), begun, rest.committed(), buckets);
      log.warn(
          "{}: {} of the {} buckets of {} are written already, and are skipped; if their rows have been removed, empty the table of this batch and write it under {}",
          sink(),
          rest.committed().size(),
          rest.spread().buckets(),
          identity,
          identity.anotherName());
    }
    return batch
        .after(BucketKeys.totals(identity.id(), rest.committed().values()))
        .write(
            buckets,
            new BucketAppend(new BatchFence(begun)),
            rest.spread().passesOnRandomness(rows),
            false);
  }

  /** The load, with what the rows and the sink are like. */
  Load described(Load asked) {
    return asked
        .with(Load.Trait.KEEPS_ORDER, isInOrder())
        .with(Load.Trait.EXACTLY_ONCE, sink().isExactlyOnce())
        .with(Load.Trait.DEAD_LETTERS, sink().deadLetters().isPresent());
  }

  Counts skip(BatchIdentity identity) {
    log.atLevel(identity.isOfJob() ? Level.WARN : Level.INFO)
        .log(
            "{}: {} is skipped, since it is written already, by the ledger; rows that have been removed since are not written again",
            sink(),
            identity);
    SinkMeters.of(sink().name()).replaysSkipped.increment();
    batch.watch().skipped();
    if (identity.isWithinQuery()) {
      // Stateful operators commit only when their rows have been read to the end.
      var unused = rows.queryExecution().toRdd().count();
    }
    Health.delivered(sink().name());
    return Counts.NONE.with(Changes.NONE);
  }

  Sink<Fields> sink() {
    return batch.destination().sink();
  }

  /** A query's batch hides its plan, so it may be random too. */
  boolean mayBeRandom() {
    return RunningQuery.find(rows.sparkSession()).isPresent()
        || !rows.queryExecution().analyzed().deterministic();
  }

  /** {@code same} are this write's rows, or a copy of them. */
  JavaRDD<Spread.Dealt> deal(Dataset<Row> same, Spread spread) {
    return spread.deal(
        same, batch.destination().isFromDriver(), sink().factory().dependsOnOrder() || isSorted());
  }

  JavaRDD<Fields> limited(JavaRDD<Fields> records) {
    return mostWriters > 0 && records.getNumPartitions() > mostWriters
        ? records.coalesce(mostWriters)
        : records;
  }

  private boolean isInOrder() {
    return mostWriters == 1 || isSorted();
  }

  /** Whether the rows come from an {@code orderBy}, with nothing after it that undoes its order. */
  private boolean isSorted() {
    LogicalPlan plan = rows.queryExecution().analyzed();
    while (!(plan instanceof Sort)) {
      List<LogicalPlan> children = SparkReflection.list(plan, "children");
      if (children.isEmpty()
          || (children.size() > 1 && !(plan instanceof WithCTE))
          || plan instanceof RepartitionOperation
          || plan instanceof Aggregate) {
        return false;
      }
      plan = children.get(children.size() - 1);
    }
    return ((Sort) plan).global();
  }
}
