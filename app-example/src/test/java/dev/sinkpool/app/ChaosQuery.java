package dev.sinkpool.app;

import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.Sinks;
import java.time.Duration;
import java.util.concurrent.TimeoutException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;

/**
 * Two queries from Kafka, each with a shuffle before its sink. The arguments are the brokers and
 * the two URLs.
 */
final class ChaosQuery {
  private ChaosQuery() {}

  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate();
    Dataset<Row> events =
        spark
            .readStream()
            .format("kafka")
            .option("kafka.bootstrap.servers", args[0])
            .option("kafka.isolation.level", "read_committed")
            .option("subscribe", "events")
            .option("startingOffsets", "earliest")
            .load()
            .selectExpr("inline(array(from_json(string(value), 'id int, v string')))")
            .repartition(3);
    start(events, args[1], "once", Guarantee.EXACTLY_ONCE);
    start(events, args[2], "plain", Guarantee.AT_LEAST_ONCE);
    spark.streams().awaitAnyTermination();
  }

  private static void start(Dataset<Row> events, String url, String table, Guarantee guarantee)
      throws TimeoutException {
    Sink<Fields> sink =
        Sink.of(
            table,
            Jdbc.into(url, table)
                .writeTimeout(Duration.ofSeconds(3))
                .connectTimeout(Duration.ofSeconds(3))
                .build(),
            SinkSettings.builder().guarantee(guarantee).maxBackoff(Duration.ofSeconds(1)).build());
    events
        .writeStream()
        .option("checkpointLocation", "checkpoint-" + table)
        .trigger(Trigger.ProcessingTime(300))
        .foreachBatch(Sinks.batches(sink))
        .start();
  }
}
