package dev.sinkpool.app;

import java.util.List;
import java.util.Map;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;

/**
 * A job that writes to the URL in its first argument. Each further one is a write, as
 * TABLE:MODE:QUERY; or {@code stream}, for a query that copies the ids in the directory {@code in}.
 */
public final class WatchedJob {
  private WatchedJob() {}

  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate();
    for (String step : List.of(args).subList(1, args.length)) {
      String[] parts = step.split(":", 3);
      if (step.equals("stream")) {
        spark
            .readStream()
            .schema("id int")
            .csv("in")
            .writeStream()
            .queryName("ids")
            .format("sinkpool")
            .options(Map.of("url", args[0], "dbtable", "ids", "checkpointLocation", "checkpoint"))
            .trigger(Trigger.ProcessingTime(500))
            .start();
        Thread.sleep(Long.MAX_VALUE); // The driver outlives it.
      }
      spark
          .sql(parts[2])
          .write()
          .format("sinkpool")
          .options(
              Map.of(
                  "url",
                  args[0],
                  "dbtable",
                  parts[0],
                  "mode",
                  parts[1],
                  "dead-letter-dir",
                  "rejected"))
          .mode("append")
          .save();
    }
  }
}
