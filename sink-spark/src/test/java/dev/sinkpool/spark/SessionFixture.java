package dev.sinkpool.spark;

import dev.sinkpool.pool.Pools;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.DataStreamWriter;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** A session, for tests that use the data source through string options alone. */
abstract class SessionFixture {
  @AutoClose static SparkSession spark;
  static Path events;
  @TempDir Path directory;

  @BeforeAll
  static void start() throws IOException {
    events = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "events");
    spark =
        SparkSession.builder()
            .config(
                LocalSpark.conf()
                    .set("spark.sql.warehouse.dir", events + "-warehouse")
                    .set("spark.eventLog.enabled", "true")
                    .set("spark.eventLog.dir", events.toString())
                    .set("spark.eventLog.compress", "false"))
            .getOrCreate();
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  /** The options that say where to write. */
  abstract Map<String, String> destination();

  /** The destination, and more as {@code key=value}. */
  Map<String, String> options(String... more) {
    Map<String, String> options = new HashMap<>(destination());
    Stream.of(more)
        .map(option -> option.split("=", 2))
        .forEach(option -> options.put(option[0], option[1]));
    return options;
  }

  void save(String query, String mode, String... options) {
    writer(spark.sql(query), options).mode(mode).save();
  }

  DataFrameWriter<Row> writer(Dataset<Row> rows, String... options) {
    return rows.write().format("sinkpool").options(options(options)).mode("append");
  }

  /** The records of the dead letters in a directory. */
  static List<String> lettersIn(Path place) {
    return spark
        .read()
        .json(place.toString())
        .select("record")
        .as(Encoders.STRING())
        .collectAsList();
  }

  /** The files of the directory {@code in}, with one more that holds the ids of a range. */
  Dataset<Row> idsWith(int from, int until) throws IOException {
    Files.write(
        Files.createDirectories(directory.resolve("in")).resolve("from" + from),
        IntStream.range(from, until).mapToObj(String::valueOf).toList());
    return ids();
  }

  Dataset<Row> ids() {
    return spark.readStream().schema("id int").csv(directory + "/in");
  }

  /** As if the driver had died between the sink's commit and Spark's. */
  void forgetCommit(int batch) throws IOException {
    Files.delete(directory.resolve("checkpoint/commits/" + batch));
    Files.deleteIfExists(directory.resolve("checkpoint/commits/." + batch + ".crc"));
  }

  void forEachBatch(Dataset<Row> rows, VoidFunction2<Dataset<Row>, Long> output) throws Exception {
    run(rows.writeStream().foreachBatch(output), Map.of());
  }

  void stream(DataStreamWriter<Row> writer, Map<String, String> options) throws Exception {
    run(writer.format("sinkpool"), options);
  }

  private void run(DataStreamWriter<Row> writer, Map<String, String> options) throws Exception {
    configured(writer, options).start().awaitTermination();
  }

  /**
   * For a query over what is there now. The method {@code options} has another signature in Spark
   * 4.
   */
  DataStreamWriter<Row> configured(DataStreamWriter<Row> writer, Map<String, String> options)
      throws Exception {
    Map<String, String> all = new HashMap<>(options);
    all.put("checkpointLocation", directory + "/checkpoint");
    DataStreamWriter.class.getMethod("options", Map.class).invoke(writer, all);
    return writer.trigger(Trigger.AvailableNow());
  }
}
