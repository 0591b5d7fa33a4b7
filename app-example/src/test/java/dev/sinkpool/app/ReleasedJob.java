package dev.sinkpool.app;

import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.KafkaSinks;
import dev.sinkpool.spark.Sinks;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.spark.SparkConf;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.apache.spark.streaming.kafka010.ConsumerStrategies;
import org.apache.spark.streaming.kafka010.KafkaUtils;
import org.apache.spark.streaming.kafka010.LocationStrategies;

/**
 * A user's program, written against the first release. It runs on that release's jars and on
 * today's.
 */
final class ReleasedJob {
  private ReleasedJob() {}

  /**
   * The arguments are the kind of job, the database's URL, the table, the checkpoint and the
   * source.
   */
  public static void main(String[] args) throws Exception {
    Sink<Fields> sink =
        Sink.of(
            "once",
            Jdbc.into(args[1], args[2]).build(),
            args[0].equals("files by default")
                ? SinkSettings.builder().build()
                : SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
    SparkConf conf =
        new SparkConf().setMaster("local[2]").setAppName("job").set("spark.ui.enabled", "false");
    if (args[0].equals("dstream")) {
      dstream(conf, args[3], args[4], sink);
      return;
    }
    if (args[0].equals("direct")) {
      direct(conf, args[4], args[2], sink);
      return;
    }
    try (SparkSession spark = SparkSession.builder().config(conf).getOrCreate()) {
      Dataset<Row> lines =
          args[0].startsWith("files")
              ? spark.readStream().text(args[4])
              : spark
                  .readStream()
                  .format("kafka")
                  .option("kafka.bootstrap.servers", args[4])
                  .option("subscribe", args[2])
                  .option("startingOffsets", "earliest")
                  .load();
      lines
          .selectExpr("inline(array(from_json(string(value), 'id int, v string')))")
          .writeStream()
          .option("checkpointLocation", args[3])
          .trigger(Trigger.AvailableNow())
          .foreachBatch(Sinks.batches(sink))
          .start()
          .awaitTermination();
    }
  }

  private static void direct(SparkConf conf, String servers, String topic, Sink<Fields> sink)
      throws InterruptedException {
    Map<String, Object> consumer =
        Map.of(
            "bootstrap.servers",
            servers,
            "group.id",
            topic,
            "session.timeout.ms", // The next run waits this long for one that was killed.
            6_000,
            "key.deserializer",
            StringDeserializer.class,
            "value.deserializer",
            StringDeserializer.class,
            "auto.offset.reset",
            "earliest",
            "enable.auto.commit",
            false);
    var streaming = new JavaStreamingContext(conf, Durations.milliseconds(200));
    KafkaSinks.write(
        KafkaUtils.<String, String>createDirectStream(
            streaming,
            LocationStrategies.PreferConsistent(),
            ConsumerStrategies.Subscribe(
                List.of(topic), consumer, KafkaSinks.resume("main", sink))),
        "main",
        message -> Fields.of(Map.of("id", message.value().split("[:,]")[1])),
        sink);
    streaming.start();
    streaming.awaitTermination();
  }

  private static void dstream(
      SparkConf conf, String checkpoint, String directory, Sink<Fields> sink)
      throws InterruptedException {
    JavaStreamingContext streaming =
        JavaStreamingContext.getOrCreate(
            checkpoint,
            () -> {
              var context = new JavaStreamingContext(conf, Durations.milliseconds(200));
              context.checkpoint(checkpoint);
              Sinks.write(
                  context.textFileStream(directory).map(line -> Fields.of(Map.of("v", line))),
                  sink);
              return context;
            });
    streaming.start();
    streaming.awaitTermination();
  }
}
