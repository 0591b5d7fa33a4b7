package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.delivery.BatchDelivery;
import dev.sinkpool.spark.internal.delivery.PartitionWriter;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.IOException;
import java.io.Serializable;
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
 * Writes Datasets, as batch jobs and as batches of a query.
 *
 * @param spreadBy the columns by which an exactly-once batch is dealt out to several writers
 * @param mostWriters 0 to leave their number to Spark
 */
public record RowDelivery(BatchDelivery<Fields> batches, List<String> spreadBy, int mostWriters)
    implements Serializable {
  private static final Logger log = LoggerFactory.getLogger(RowDelivery.class);

  /**
   * A batch of the query that runs on this thread.
   *
   * @param loadOfTable is asked once the table is prepared
   */
  public Totals writeBatchOfQuery(
      Dataset<Row> rows, long batchId, boolean takesSchema, Supplier<@Nullable Load> loadOfTable)
      throws IOException, InterruptedException {
    RunningQuery query =
        RunningQuery.find(rows.sparkSession())
            .orElseThrow(
                () ->
                    new FatalException(
                        "Sinks.batches is for foreachBatch; outside a query, use Sinks.writeRows"));
    query.showMeters(batches.sink(), batchId);
    try {
      prepare(rows, takesSchema);
      Load load = loadOfTable.get();
      BoundSink<Fields> sink =
          query.canReplay()
              ? batches.sink().forReplays(load, SparkSchemas.of(rows.schema()))
              : batches.sink();
      return through(batches.to(sink))
          .write(rows, sink.isExactlyOnce() ? query.identityOf(batchId) : null, load);
    } catch (SinkException e) {
      QueryStop.rethrow(e);
      throw e;
    }
  }

  /** Has the table created, widened or checked, and returns whether it was created. */
  public boolean prepare(Dataset<Row> rows, boolean takesSchema) {
    if (takesSchema && batches.sink().schema().isPresent()) {
      batches.sink().prepareDeadLetters();
      return false;
    }
    return batches.sink().prepare(SparkSchemas.of(rows.schema()));
  }

  /**
   * The write of a batch job, into a table that is prepared. With an identity, the rows are written
   * exactly once. As a load, they show all at once.
   */
  public Totals writeJob(Dataset<Row> rows, @Nullable BatchIdentity batch, @Nullable Load load) {
    boolean isOfStream =
        RunningQuery.find(rows.sparkSession()).isPresent()
            || StreamOutput.isRunning(rows.sparkSession().sparkContext());
    return Execution.of(
        rows, () -> (isOfStream ? this : through(batches.ofJob())).write(rows, batch, load));
  }

  private RowDelivery through(BatchDelivery<Fields> other) {
    return new RowDelivery(other, spreadBy, mostWriters);
  }

  private Totals write(Dataset<Row> rows, @Nullable BatchIdentity batch, @Nullable Load load) {
    BoundSink<Fields> sink = batches.sink();
    if (batch == null) {
      batches.requireAtLeastOnce();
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

    try {
      Optional<RunningQuery> query = RunningQuery.find(rows.sparkSession());
      if (batch == null) {
        return load == null
            ? atLeastOnce(rows, wanted, query)
            : load(
                rows,
                load,
                new PartitionWriter<>(
                    sink,
                    List.of(),
                    PartitionWriter.Unit.RECORD,
                    (row, lease) -> lease.send(row.fields())));
      }
      return exactlyOnce(
          rows,
          batch.isOfJob() && query.isPresent()
              ? batch.within(query.get().identityOf(query.get().currentBatch()))
              : batch,
          wanted,
          load);
    } catch (IOException e) {
      throw new FatalException(sink + ": cannot read the query's checkpoint: " + Text.reason(e), e);
    }
  }

  private Totals atLeastOnce(Dataset<Row> rows, Spread spread, Optional<RunningQuery> query)
      throws IOException {
    // Side by side, an earlier row of a sort could overtake the later one that replaces it.
    boolean takesOneWriter = dependsOnOrder() && isInOrder(rows);
    boolean isDealt = takesOneWriter || !spreadBy.isEmpty();

    return batches.write(
        isDealt ? deal(rows, spread).map(Spread.Dealt::fields) : limited(RowFields.of(rows)),
        PartitionWriter.atLeastOnce(batches.sink()),
        isDealt ? spread.passesOnRandomness(rows) : mayBeRandom(rows),
        query.isPresent() && query.get().isRepeating(batches.sink().name()));
  }

  private Totals exactlyOnce(
      Dataset<Row> rows, BatchIdentity batch, Spread wanted, @Nullable Load load) {
    BoundSink<Fields> sink = batches.sink();
    BatchOpening.Verdict verdict =
        sink.withLedger(ledger -> new BatchOpening(ledger, batch).decide(wanted, load));
    if (verdict instanceof BatchOpening.Emptied && !rows.isEmpty()) {
      throw new FatalException(
          sink
              + ": "
              + batch
              + " was written before, but the table is empty now. To write its rows again, use "
              + batch.anotherName()
              + "; if they were meant to go, do not run this version again");
    }
    if (!(verdict instanceof BatchOpening.Write rest)) {
      return skip(rows, batch);
    }
    BatchNote begun = new BatchNote(batch, rest.spread());
    if (!rest.spread().columns().stream()
        .allMatch(name -> Stream.of(rows.columns()).anyMatch(name::equalsIgnoreCase))) {
      throw BucketKeys.changed(sink, begun);
    }
    if (load != null) {
      return load(rows, load, BucketSender.writerOf(sink, begun));
    }
    JavaRDD<Spread.Dealt> buckets = deal(rows, rest.spread());
    if (!rest.committed().isEmpty()) {
      BucketKeys.requireUnchanged(sink, begun, rest.committed(), buckets);
      log.warn(
          "{}: {} of the {} buckets of {} are written already, and are skipped; if their rows have been removed, empty the table of this batch and write it under {}",
          sink,
          rest.committed().size(),
          rest.spread().buckets(),
          batch,
          batch.anotherName());
    }
    var writer =
        BucketSender.writerOf(sink, begun)
            .after(BucketKeys.totals(batch.id(), rest.committed().values()));
    return batches.write(buckets, writer, rest.spread().passesOnRandomness(rows), false);
  }

  private Totals load(
      Dataset<Row> rows, Load asked, PartitionWriter<Spread.Dealt, Fields> oneWriter) {
    Load load =
        asked
            .with(Load.Trait.KEEPS_ORDER, isInOrder(rows))
            .with(Load.Trait.EXACTLY_ONCE, batches.sink().isExactlyOnce())
            .with(Load.Trait.DEAD_LETTERS, batches.sink().hasDeadLetters());
    return new RowLoad(this, rows, load).write(oneWriter);
  }

  /** A query's batch hides its plan, so it may be random too. */
  static boolean mayBeRandom(Dataset<Row> rows) {
    return RunningQuery.find(rows.sparkSession()).isPresent()
        || !rows.queryExecution().analyzed().deterministic();
  }

  private boolean isInOrder(Dataset<Row> rows) {
    return mostWriters == 1 || isSorted(rows);
  }

  private Totals skip(Dataset<Row> rows, BatchIdentity batch) {
    log.atLevel(batch.isOfJob() ? Level.WARN : Level.INFO)
        .log(
            "{}: {} is skipped, since it is written already, by the ledger; rows that have been removed since are not written again",
            batches.sink(),
            batch);
    batches.sink().countSkip();
    if (batch.isWithinQuery()) {
      // Stateful operators commit only when their rows have been read to the end.
      var unused = rows.queryExecution().toRdd().count();
    }
    Health.delivered(batches.sink().name());
    return Totals.NONE;
  }

  JavaRDD<Spread.Dealt> deal(Dataset<Row> rows, Spread spread) {
    return spread.deal(rows, batches.isFromDriver(), keepsOrderOf(rows));
  }

  boolean keepsOrderOf(Dataset<Row> rows) {
    return dependsOnOrder() || isSorted(rows);
  }

  private boolean dependsOnOrder() {
    return batches.sink().factory().dependsOnOrder();
  }

  /** Whether the rows come from an {@code orderBy}, with nothing after it that undoes its order. */
  private static boolean isSorted(Dataset<Row> rows) {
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

  JavaRDD<Fields> limited(JavaRDD<Fields> records) {
    return mostWriters > 0 && records.getNumPartitions() > mostWriters
        ? records.coalesce(mostWriters)
        : records;
  }
}
