package dev.sinkpool.spark;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.internal.PooledSink;
import java.io.IOException;
import java.io.Serializable;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Writes Datasets. It is apart from {@link Delivery}, whose users need not have Spark SQL. */
record RowDelivery(Delivery<Fields> delivery, Spread spread) implements Serializable {
  private static final Logger log = LoggerFactory.getLogger(RowDelivery.class);

  /** At least once. */
  Totals write(Dataset<Row> rows) {
    // A query's batch hides its plan, so it may be random too.
    boolean isRandom =
        !rows.queryExecution().analyzed().deterministic()
            || rows.sparkSession().sparkContext().getLocalProperty("sql.streaming.queryId") != null;
    return delivery.write(RowFields.of(rows), isRandom);
  }

  /** A batch of the query that runs on this thread. */
  void writeBatchOfQuery(Dataset<Row> rows, long batchId) throws IOException, InterruptedException {
    try {
      if (delivery.sink().isExactlyOnce()) {
        writeOnce(rows, BatchIdentity.ofQuery(rows.sparkSession(), batchId));
      } else {
        write(rows);
      }
    } catch (SinkException e) {
      // Spark stops a query by an interrupt, and takes anything else that comes back for a failure.
      if (Thread.interrupted()) {
        throw new InterruptedException(e.getMessage());
      }
      throw e;
    }
  }

  Totals writeOnce(Dataset<Row> rows, BatchIdentity batch) {
    PooledSink<Fields> sink = delivery.sink();
    Spread agreed = sink.withLedger(ledger -> BatchNote.open(ledger, batch, spread)).orElse(null);
    if (agreed == null) {
      log.info(
          "{} has a later version of {} than {}, so that is skipped",
          sink,
          batch.stream(),
          batch.id());
      return Totals.NONE;
    }
    return delivery.run(
        agreed.deal(rows),
        PartitionWriter.buckets(sink, batch.stream(), agreed.shards(), batch.id()),
        false);
  }
}
