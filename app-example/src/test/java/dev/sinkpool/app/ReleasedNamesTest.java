// needs: history
package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Pipeline;
import dev.sinkpool.pipeline.Stop;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.spark.SinkpoolSource;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.apache.spark.api.python.PythonUtils;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The commands, keys, options and meters of the releases. Add to these at each release, and remove
 * nothing.
 */
class ReleasedNamesTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "run a --once",
        "check a",
        "status a --json",
        "replay a --sink b",
        "job",
        "--version",
        "-V",
        "demo --records 1 --watch",
        "patterns",
        "--help",
        "run -h"
      })
  void commandsAndFlagsStay(String line) {
    assertThatCode(() -> Main.commandLine().parseArgs(line.split(" "))).doesNotThrowAnyException();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "type = files, path = in, max-batch-size = 1MiB, settle-time = 1s, name = a, adopt-ledger = true",
        "type = kafka, bootstrap-servers = \"localhost:1\", topics = [a], properties.a = b, allow-data-loss = true, name = a, adopt-ledger = false, tombstones = skip",
        "type = socket, host = localhost, port = 1, envelope = debezium, truncations = skip"
      })
  void keysStay(String source, @TempDir Path directory) throws IOException {
    Files.createDirectory(directory.resolve("in"));
    Path file =
        Files.writeString(
            directory.resolve("pipeline.conf"),
            Files.readString(Path.of("src/test/resources/released-keys.conf"))
                + "sinkpool.source { max-record-size = 1MiB, encoding = latin1, "
                + source
                + " }");

    assertThatCode(() -> PipelineModule.load(file)).doesNotThrowAnyException();
  }

  /**
   * An option that the data source did not know would go to the driver, so each is shown to be
   * read: its wrong value is refused. {@code createTableOptions} has no wrong value, and
   * DataSourceTest shows its effect. ReleasedCalls does that for the options of a reload.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "type=x",
        "numPartitions=0",
        "batchsize=0",
        "queryTimeout=-1",
        "isolationLevel=x",
        "cascadeTruncate=true",
        "createTableColumnTypes=x",
        "driver= ",
        "dbtable=other",
        "name= ",
        "txnAppId= ",
        "txnVersion=x",
        "dead-letter-dir= ",
        "dead-letter-table=.",
        "guarantee=x",
        "write-from=x",
        "pool.max-size=0",
        "flush.records=0",
        "retry.give-up-after=x",
        "rejects.max-count=x",
        "url=x",
        "mode=x",
        "create-table=x",
        "unknown-fields=x",
        "rounding=x",
        "epoch-unit=x",
        "time-zone=x",
        "columns.a.epoch-unit=x",
        "rate.records=x",
        "lock-timeout=x",
        "atomic=x",
        "overwriteSchema=x",
        "mergeSchema=x",
        "partitionOverwriteMode=x"
      })
  void optionsStay(String wrong) {
    String[] option = wrong.split("=");
    assertThatThrownBy(() -> view(Map.of(option[0], option[1])))
        .isInstanceOf(InvalidSettingException.class)
        .hasMessageContaining("the option " + option[0] + " is ");
  }

  @Test
  void optionsAreAcceptedTogether() {
    Map<String, String> all = new HashMap<>();
    for (String option :
        """
        type=jdbc name=a spread-by=id numPartitions=1 dead-letter-dir=target/rejected dbtable=t user=u password=p
        driver=org.h2.Driver isolationLevel=NONE createTableOptions=x batchsize=1 queryTimeout=0 truncate=true
        cascadeTruncate=false fetchsize=1 partitionColumn=id lowerBound=0 upperBound=1 sessionInitStatement=x customSchema=x
        pushDownPredicate=true prepareQuery=x preferTimestampNTZ=true connectTimeout=1 ssl=false properties.a=b
        mode=upsert key=id delete-when.field=op ignore-fields=a,b columns.a.from=b.c columns.a.pattern=yyyy"""
            .split("\\s+")) {
      all.put(option.split("=")[0], option.split("=")[1]);
    }
    assertThat(view(all)).hasToString("sinkpool a");
  }

  /** What SQL's CREATE VIEW makes of the options of a job with these on top. It opens nothing. */
  private static Object view(Map<String, String> more) {
    Map<String, String> options =
        new HashMap<>(
            Map.of("url", "jdbc:h2:mem:", "table", "t", "txnAppId", "a", "txnVersion", "1"));
    options.putAll(more);
    try (SparkSession spark =
        SparkSession.builder().master("local").config("spark.ui.enabled", "false").getOrCreate()) {
      return new SinkpoolSource()
          .createRelation(spark.sqlContext(), PythonUtils.toScalaMap(options), new StructType());
    }
  }

  @Test
  void metersKeepTheirNamesAndLabels(@TempDir Path directory) throws Exception {
    int port = Ports.free();
    Workspace workspace = new Workspace(directory);
    Stop stop = new Stop();
    try (var server = new LineCollector()) {
      Pipeline pipeline =
          PipelineModule.load(
              workspace.pipeline(
                  "source { type = files, path = in }, metrics.port = %d, sinks.pinned { type = tcp, host = localhost, port = %d }",
                  port, server.port()));
      var running =
          new FutureTask<>(
              () -> {
                pipeline.run(false, stop, System.out);
                return true;
              });
      new Thread(running).start();
      try {
        await()
            .atMost(Duration.ofSeconds(60))
            .ignoreExceptions()
            .untilAsserted(() -> assertThat(scrape(port)).contains(series()));
      } finally {
        stop.request();
        running.get();
      }
    }
  }

  private static String[] series() {
    Stream<String> ofASink =
        Stream.of(
                """
        pool_connections_active pool_connections_idle pool_connections_max pool_waiters
        pool_connections_opened_total pool_borrow_wait_seconds_count pool_borrow_wait_seconds_max
        pool_borrow_timeouts_total pool_leaks_total records_written_total written_bytes_total
        flush_duration_seconds_sum commit_duration_seconds_sum retries_total dead_letters_total
        replays_skipped_total last_success_timestamp_seconds backlog_bytes"""
                    .split("\\s+"))
            .map(name -> name + "{%s,%s}");
    Stream<String> others =
        Stream.of(
            "pool_connections_closed_total{%s,reason=\"idle\",%s}",
            "waited_seconds_total{%s,reason=\"paced\",%s}",
            "failures_total{%s,kind=\"bad_record\",%s}",
            "batch_duration_seconds{%s}",
            "batch_interval_seconds{%s}",
            "batch_scheduling_delay_seconds{%s}");
    return Stream.concat(ofASink, others)
        .map(name -> "\nsinkpool_" + name.formatted("executor=\"driver\"", "sink=\"pinned\""))
        .toArray(String[]::new);
  }

  private static String scrape(int port) throws IOException {
    try (InputStream in =
        URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }
}
