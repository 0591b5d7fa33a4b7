package dev.sinkpool.app;

import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;

/**
 * Two queries from Kafka, each with a shuffle before its sink. The arguments are the brokers, the
 * two URLs and the columns to spread by, if any.
 */
public final class ChaosQuery {
  private ChaosQuery() {}

  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate();
    // A restart partitions its replay differently.
    int partitions = 2 + ThreadLocalRandom.current().nextInt(3);
    Dataset<Row> events =
        spark
            .readStream()
            .format("kafka")
            .option("kafka.bootstrap.servers", args[0])
            .option("subscribe", "events")
            .option("startingOffsets", "earliest")
            .option(
                "maxOffsetsPerTrigger",
                spark.conf().get("spark.chaos.maxOffsetsPerTrigger", "1000000"))
            .load()
            .selectExpr("inline(array(from_json(string(value), 'id int, v string')))")
            .repartition(partitions)
            .selectExpr("*", "rand() noise");
    Map<String, String> once = new HashMap<>(Map.of("url", args[1]));
    if (args.length > 3) {
      once.putAll(Map.of("spread-by", args[3], "numPartitions", String.valueOf(partitions)));
    }
    start(events, "once", once);
    start(events, "plain", Map.of("url", args[2], "guarantee", "at-least-once"));
    spark.streams().awaitAnyTermination();
  }

  private static void start(Dataset<Row> events, String table, Map<String, String> options)
      throws TimeoutException {
    events
        .writeStream()
        .format("sinkpool")
        .options(options)
        .options(
            Map.of(
                "table",
                table,
                "write-timeout",
                "3s",
                "connect-timeout",
                "3s",
                "retry.max-backoff",
                "1s",
                "checkpointLocation",
                "checkpoint-" + table))
        .trigger(Trigger.ProcessingTime(300))
        .start();
  }
}
