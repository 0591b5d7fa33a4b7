// needs: jdbc
package dev.sinkpool.spark;

import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.DataStreamWriter;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** A session and a PostgreSQL, for tests that use the data source through string options alone. */
abstract class DataSourceFixture {
  @AutoClose static SparkSession spark;
  @AutoClose static PostgresServer postgres;
  static Path events;
  private static int tables;
  final String table = "t" + ++tables;
  @TempDir Path directory;

  @BeforeAll
  static void start() throws IOException {
    events = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "events");
    spark =
        SparkSession.builder()
            .config(
                LocalSpark.conf()
                    .set("spark.eventLog.enabled", "true")
                    .set("spark.eventLog.dir", events.toString())
                    .set("spark.eventLog.compress", "false"))
            .getOrCreate();
    postgres = new PostgresServer();
  }

  @AfterAll
  static void closePools() {
    Pools.closeAll();
  }

  /** The URL and the table, and more as {@code key=value}. */
  Map<String, String> options(String... more) {
    Map<String, String> options = new HashMap<>(Map.of("url", postgres.url(), "dbtable", table));
    Stream.of(more)
        .map(option -> option.split("=", 2))
        .forEach(option -> options.put(option[0], option[1]));
    return options;
  }

  void save(String query, String mode, String... options) {
    spark.sql(query).write().format("sinkpool").options(options(options)).mode(mode).save();
  }

  List<String> rows() {
    return postgres.rows("select * from " + table + " order by 1");
  }

  /**
   * Runs a query over what is there now. The method {@code options} has another signature in Spark
   * 4.
   */
  void stream(DataStreamWriter<Row> writer, Map<String, String> options) throws Exception {
    Map<String, String> all = new HashMap<>(options);
    all.put("checkpointLocation", directory + "/checkpoint");
    DataStreamWriter.class.getMethod("options", Map.class).invoke(writer, all);
    writer.format("sinkpool").trigger(Trigger.AvailableNow()).start().awaitTermination();
  }
}
