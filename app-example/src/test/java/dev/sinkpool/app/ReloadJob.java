package dev.sinkpool.app;

import dev.sinkpool.spark.Sinkpool;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Writes one version of five tables after another, until the file {@code stop} appears. The
 * arguments are the URL and the first version.
 */
public final class ReloadJob {
  static final int ROWS = 20_000;

  private ReloadJob() {}

  public static void main(String[] args) {
    try (SparkSession spark =
        SparkSession.builder().config("spark.ui.enabled", "false").getOrCreate()) {
      for (int version = Integer.parseInt(args[1]); !Files.exists(Path.of("stop")); version++) {
        Dataset<Row> rows =
            spark.range(0, ROWS, 1, 2).selectExpr("id", version + " version").repartition(4);
        Map<String, String> options =
            Map.of(
                "url",
                args[0],
                "batchsize",
                "1000",
                "write-timeout",
                "3s",
                "connect-timeout",
                "3s",
                "retry.max-backoff",
                "500ms");
        // Half of the keys leave and come with each version.
        Dataset<Row> shifted =
            rows.selectExpr("if(id % 2 = 0, id, id + version % 2 * " + ROWS + ") id", "version");
        Sinkpool.transaction(
            options,
            tx -> {
              tx.write(
                  shifted.selectExpr("*", "id parent"),
                  Map.of("table", "children", "mode", "sync"));
              tx.write(shifted, Map.of("table", "parents", "mode", "sync"));
            });
        for (String table : List.of("swapped", "compared", "appended")) {
          rows.write()
              .format("sinkpool")
              .mode(table.equals("appended") ? "append" : "overwrite")
              .options(options)
              .option("table", table)
              .option("atomic", true)
              .save();
        }
      }
    }
  }
}
