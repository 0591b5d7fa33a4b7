package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.Tables;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.delivery.Batch;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.rows.SparkSchemas;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.jspecify.annotations.Nullable;

/**
 * How Datasets are written to a sink. Each job, and each batch of a query, is a {@link RowWrite}.
 *
 * @param spreadBy the columns by which an exactly-once batch is dealt out to several writers
 * @param mostWriters 0 to leave their number to Spark
 */
public record RowDelivery(SparkSink<Fields> destination, List<String> spreadBy, int mostWriters)
    implements Serializable {
  /**
   * A batch of the query that runs on this thread.
   *
   * @param loadOfTable is asked once the table is prepared
   */
  public Counts writeBatchOfQuery(
      Dataset<Row> rows, long batchId, boolean takesSchema, Supplier<@Nullable Load> loadOfTable)
      throws IOException, InterruptedException {
    RunningQuery query =
        RunningQuery.find(rows.sparkSession())
            .orElseThrow(
                () ->
                    new FatalException(
                        "Sinks.batches is for foreachBatch; outside a query, use Sinks.writeRows"));
    query.showMeters(destination.sink().name());
    try {
      prepare(rows, takesSchema);
      Load load = loadOfTable.get();
      SparkSink<Fields> own =
          query.canReplay()
              ? destination.forReplays(load, SparkSchemas.of(rows.schema()))
              : destination;
      return new RowWrite(new Batch<>(own), rows, spreadBy, mostWriters)
          .run(own.sink().isExactlyOnce() ? query.identityOf(batchId) : null, load);
    } catch (SinkException e) {
      QueryStop.rethrow(e);
      throw e;
    }
  }

  /** Has the table created, widened or checked, and returns whether it was created. */
  public boolean prepare(Dataset<Row> rows, boolean takesSchema) {
    Tables tables = destination.tables();
    if (takesSchema && tables.schema().isPresent()) {
      tables.prepareDeadLetters();
      return false;
    }
    return tables.prepare(SparkSchemas.of(rows.schema()));
  }
}
