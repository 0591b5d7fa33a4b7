package dev.sinkpool.app;

import dev.sinkpool.api.SinkException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.function.MapPartitionsFunction;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.SparkSession;

/**
 * Appends one version of its rows after another, under the default guarantee, until the file {@code
 * stop} appears. Each time that a row is computed, a byte is added to the version's file in {@code
 * computed}. The argument is the URL.
 */
public final class AppendJob {
  static final int ROWS = 20_000;

  private AppendJob() {}

  public static void main(String[] args) throws IOException {
    Path computed = Files.createDirectories(Path.of("computed").toAbsolutePath());
    try (SparkSession spark =
        SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate()) {
      for (int version = 1; !Files.exists(Path.of("stop")); version++) {
        String tally = computed.resolve("" + version).toString();
        String outcome = "succeeded";
        try {
          spark
              .range(0, ROWS, 1, 4)
              .mapPartitions(
                  (MapPartitionsFunction<Long, Long>) ids -> counted(ids, tally), Encoders.LONG())
              .selectExpr("value id", version + " version")
              .write()
              .format("sinkpool")
              .options(Map.of("url", args[0], "table", "appended", "batchsize", "1000"))
              .options(Map.of("write-timeout", "3s", "connect-timeout", "3s"))
              .option("retry.max-backoff", "500ms")
              .mode("append")
              .save();
        } catch (SinkException e) {
          outcome = "failed: " + e.getMessage();
        }
        System.err.println("version " + version + " has " + outcome);
      }
    }
  }

  private static Iterator<Long> counted(Iterator<Long> ids, String tally) throws IOException {
    List<Long> all = new ArrayList<>();
    ids.forEachRemaining(all::add);
    try (var out = new FileOutputStream(tally, true)) {
      out.write(new byte[all.size()]);
    }
    return all.iterator();
  }
}
