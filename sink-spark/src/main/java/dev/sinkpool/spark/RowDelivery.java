package dev.sinkpool.spark;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.internal.PooledSink;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes Datasets. It is apart from {@link Delivery}, whose users need not have Spark SQL.
 *
 * @param spreadBy the columns by which an exactly-once batch is dealt out to several writers
 * @param mostWriters 0 to leave their number to Spark
 */
record RowDelivery(Delivery<Fields> delivery, List<String> spreadBy, int mostWriters)
    implements Serializable {
  private static final Logger log = LoggerFactory.getLogger(RowDelivery.class);

  /** A batch of the query that runs on this thread. */
  void writeBatchOfQuery(Dataset<Row> rows, long batchId, boolean replace)
      throws IOException, InterruptedException {
    RunningQuery query = RunningQuery.of(rows.sparkSession());
    query.showMeters(delivery.sink(), batchId);
    try {
      write(rows, delivery.sink().isExactlyOnce() ? query.identityOf(batchId) : null, replace);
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
  Totals write(Dataset<Row> rows, @Nullable BatchIdentity batch, boolean replace) {
    PooledSink<Fields> sink = delivery.sink();
    if (batch == null) {
      delivery.requireAtLeastOnce();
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
    if (batch == null) {
      return replace
          ? delivery.run(
              wanted.deal(rows, delivery.isFromDriver()),
              PartitionWriter.atLeastOnce(sink).replacing(),
              false)
          : delivery.run(
              spreadBy.isEmpty()
                  ? limited(RowFields.of(rows))
                  : wanted.deal(rows, delivery.isFromDriver()),
              PartitionWriter.atLeastOnce(sink),
              mayBeRandom(rows));
    }
    Spread agreed = sink.withLedger(ledger -> BatchNote.open(ledger, batch, wanted)).orElse(null);
    if (agreed == null) {
      log.info(
          "{} has a later version of {} than {}, so that is skipped",
          sink,
          batch.stream(),
          batch.id());
      return Totals.NONE;
    }
    if (replace && !agreed.equals(wanted)) {
      throw new FatalException(
          sink
              + ": batch "
              + batch.id()
              + " of "
              + batch.stream()
              + " was begun as an append, and cannot become an overwrite");
    }
    PartitionWriter<Fields, Fields> writer =
        PartitionWriter.buckets(sink, batch.stream(), agreed.shards(), batch.id());
    return delivery.run(
        agreed.deal(rows, delivery.isFromDriver()), replace ? writer.replacing() : writer, false);
  }

  private JavaRDD<Fields> limited(JavaRDD<Fields> records) {
    return mostWriters > 0 && records.getNumPartitions() > mostWriters
        ? records.coalesce(mostWriters)
        : records;
  }

  /** A query's batch hides its plan, so it may be random too. */
  private boolean mayBeRandom(Dataset<Row> rows) {
    return spreadBy.isEmpty()
        && (!rows.queryExecution().analyzed().deterministic()
            || rows.sparkSession().sparkContext().getLocalProperty(RunningQuery.ID_PROPERTY)
                != null);
  }
}
