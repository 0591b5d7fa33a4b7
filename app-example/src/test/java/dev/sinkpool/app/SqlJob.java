package dev.sinkpool.app;

import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/**
 * A user's batch job, written against release 1.1. It runs on that release's jars and on today's.
 */
public final class SqlJob {
  private SqlJob() {}

  /** Each argument is one append: a query and then its options, separated by bars. */
  public static void main(String[] writes) {
    try (SparkSession spark =
        SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate()) {
      for (String write : writes) {
        String[] parts = write.split("\\|");
        var writer = spark.sql(parts[0]).write().format("sinkpool").mode("append");
        Stream.of(parts)
            .skip(1)
            .map(option -> option.split("=", 2))
            .forEach(option -> writer.option(option[0], option[1]));
        writer.save();
      }
    }
  }
}
