package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.rows.StableColumns;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connector.read.streaming.ReportsSinkMetrics;
import org.apache.spark.sql.execution.streaming.Sink;
import org.apache.spark.sql.streaming.OutputMode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the batches of Structured Streaming. In complete mode each replaces the table's rows. */
public final class QuerySink implements Sink, ReportsSinkMetrics {
  private static final Logger log = LoggerFactory.getLogger(QuerySink.class);

  private final SourceOptions options;
  private final boolean replaces;
  private volatile Counts last = Counts.NONE;

  public QuerySink(SourceOptions options, OutputMode mode, SparkSession spark) {
    if (options.job() != null) {
      throw new InvalidSettingException(
          "txnAppId and txnVersion are for batch jobs; a query is known by its checkpoint");
    }
    this.options = options;
    this.replaces =
        mode.equals(OutputMode.Complete())
            && options.rows().destination().has(Load.Feature.OVERWRITE);
    options.loads().check(options.rows(), spark, replaces);
    options.requireRowsFor(replaces);
    Sync sync = options.loads().sync();
    if (options.isDryRun()) {
      throw new InvalidSettingException(
          "dry-run is for batch jobs; a query would note its batches as written");
    }
    if (sync != null
        && sync.missing() != Sync.Missing.KEEP
        && !mode.equals(OutputMode.Complete())) {
      throw new InvalidSettingException(
          "mode = sync would take each batch for the whole table, and delete the rows of the others; use the output mode complete, or mode = upsert");
    }
    if (mode.equals(OutputMode.Update())
        && options.tables().isTable()
        && options.mode().isEmpty()) {
      throw new InvalidSettingException(
          "the output mode update gives a key again whenever its result changes; set mode = upsert to replace its row, or mode = insert to keep every result");
    }
    if (mode.equals(OutputMode.Complete()) && !replaces) {
      log.warn(
          "{} is no table, so the output mode complete replaces nothing, and each batch sends the whole result again; the output mode update sends only what has changed",
          options.sink());
    }
    options.sink().validate();
  }

  @Override
  public void addBatch(long batchId, Dataset<Row> batch) {
    options.rows().spreadBy().forEach(column -> StableColumns.require(column, batch));
    // The batch's own plan holds the query's state, and must be neither planned again nor added to.
    Dataset<Row> rows = SparkReflection.withoutPlan(batch);
    try {
      Counts totals =
          options
              .rows()
              .writeBatchOfQuery(
                  rows,
                  batchId,
                  options.loads().takesSchema(),
                  () -> options.loads().loadOf(rows, options.tables(), replaces));
      last = options.reported(totals, replaces);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new UncheckedIOException(
          new InterruptedIOException(e.getMessage())); // Spark takes this for a stop too.
    }
  }

  /**
   * Spark takes a progress's own {@code numOutputRows} only from its second generation of sinks.
   */
  @Override
  public Map<String, String> metrics() {
    Counts totals = last;
    return Map.of(
        "numOutputRows",
        String.valueOf(totals.written()),
        "numRejectedRows",
        String.valueOf(totals.rejected()));
  }

  @Override
  public String toString() {
    return options.toString();
  }
}
