package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.delivery.BatchDelivery;
import dev.sinkpool.spark.internal.delivery.PartitionWriter;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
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

  /** A batch of the query that runs on this thread. */
  public void writeBatchOfQuery(Dataset<Row> rows, long batchId, boolean replace)
      throws IOException, InterruptedException {
    RunningQuery query =
        RunningQuery.find(rows.sparkSession())
            .orElseThrow(
                () ->
                    new FatalException(
                        "Sinks.batches is for foreachBatch; outside a query, use Sinks.writeRows"));
    query.showMeters(batches.sink(), batchId);
    try {
      write(rows, batches.sink().isExactlyOnce() ? query.identityOf(batchId) : null, replace);
    } catch (SinkException e) {
      // Spark stops a query by an interrupt, and takes anything else that comes back for a failure.
      // Its thread can ignore the flag being set again, while the first interrupt is still under
      // way.
      if (Thread.interrupted() || e.getCause() instanceof InterruptedException) {
        throw new InterruptedException(e.getMessage());
      }
      throw e;
    }
  }

  /**
   * With an identity, the rows are written exactly once. To replace the table's rows takes one
   * transaction, and so one writer.
   */
  public Totals write(Dataset<Row> rows, @Nullable BatchIdentity batch, boolean replace) {
    BoundSink<Fields> sink = batches.sink();
    if (batch == null) {
      batches.requireAtLeastOnce();
    }
    Spread wanted =
        replace || spreadBy.isEmpty()
            ? Spread.ONE_WRITER
            : Spread.by(
                spreadBy,
                mostWriters > 0
                    ? mostWriters
                    : rows.sparkSession().sparkContext().defaultParallelism(),
                rows);
    sink.prepare(SparkSchemas.of(rows.schema()));
    try {
      Optional<RunningQuery> query = RunningQuery.find(rows.sparkSession());
      if (batch == null) {
        return atLeastOnce(rows, wanted, replace, query);
      }
      return exactlyOnce(
          rows,
          batch.isOfJob() && query.isPresent()
              ? batch.within(query.get().identityOf(query.get().currentBatch()))
              : batch,
          wanted,
          replace);
    } catch (IOException e) {
      throw new FatalException(sink + ": cannot read the query's checkpoint: " + Text.reason(e), e);
    }
  }

  private Totals atLeastOnce(
      Dataset<Row> rows, Spread spread, boolean replace, Optional<RunningQuery> query)
      throws IOException {
    // Side by side, an earlier row of a sort could overtake the later one that replaces it.
    boolean takesOneWriter = replace || (dependsOnOrder() && (mostWriters == 1 || isSorted(rows)));
    boolean isDealt = takesOneWriter || !spreadBy.isEmpty();
    PartitionWriter<Fields, Fields> writer = PartitionWriter.atLeastOnce(batches.sink());
    // A query's batch hides its plan, so it may be random too.
    boolean mayBeRandom = query.isPresent() || !rows.queryExecution().analyzed().deterministic();
    return batches.write(
        isDealt ? deal(rows, spread).map(Spread.Dealt::fields) : limited(RowFields.of(rows)),
        replace ? writer.replacing() : writer,
        !isDealt && mayBeRandom,
        query.isPresent() && query.get().isRepeating());
  }

  private Totals exactlyOnce(
      Dataset<Row> rows, BatchIdentity batch, Spread wanted, boolean replace) {
    BoundSink<Fields> sink = batches.sink();
    BatchOpening.Verdict verdict =
        sink.withLedger(ledger -> new BatchOpening(ledger, batch).decide(wanted, replace));
    if (!(verdict instanceof BatchOpening.Write rest)) {
      return skip(rows, batch, ((BatchOpening.Skip) verdict).reason());
    }
    BatchNote begun = new BatchNote(batch, rest.spread());
    if (!rest.spread().columns().stream()
        .allMatch(name -> Stream.of(rows.columns()).anyMatch(name::equalsIgnoreCase))) {
      throw BucketKeys.changed(sink, begun);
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
    return batches.write(buckets, replace ? writer.replacing() : writer, false, false);
  }

  private Totals skip(Dataset<Row> rows, BatchIdentity batch, String reason) {
    log.atLevel(batch.isOfJob() ? Level.WARN : Level.INFO)
        .log("{}: {} is skipped, since {}", batches.sink(), batch, reason);
    batches.sink().countSkip();
    if (batch.isWithinQuery()) {
      // Stateful operators commit only when their rows have been read to the end.
      var unused = rows.queryExecution().toRdd().count();
    }
    Health.delivered(batches.sink().name());
    return Totals.NONE;
  }

  private JavaRDD<Spread.Dealt> deal(Dataset<Row> rows, Spread spread) {
    return spread.deal(rows, batches.isFromDriver(), dependsOnOrder() || isSorted(rows));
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

  private JavaRDD<Fields> limited(JavaRDD<Fields> records) {
    return mostWriters > 0 && records.getNumPartitions() > mostWriters
        ? records.coalesce(mostWriters)
        : records;
  }
}
