package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A batch of a query is skipped only if it is the one that the ledger holds. */
@Timeout(120)
class QueryLedgerTest {
  @AutoClose static SparkSession spark;
  @AutoClose final MemorySink<Fields> memory = new MemorySink<>();
  private final Sink<Fields> sink = Sink.of("query", memory, LocalSpark.exactlyOnce());
  @TempDir Path directory;
  private int files;

  @BeforeAll
  static void start() {
    spark = SparkSession.builder().config(LocalSpark.conf()).getOrCreate();
  }

  private StreamingQuery startWithANewFile(VoidFunction2<Dataset<Row>, Long> output)
      throws Exception {
    Path in = Files.createDirectories(directory.resolve("in"));
    Files.write(in.resolve("file" + ++files), List.of("1", "2", "3", "4"));
    spark
        .conf()
        .set("spark.sql.streaming.checkpointLocation", directory.resolve("checkpoint").toString());
    return spark
        .readStream()
        .text(in.toString())
        .writeStream()
        .queryName("query")
        .trigger(Trigger.AvailableNow())
        .foreachBatch(output)
        .start();
  }

  @Test
  void aSecondWriteOfOneBatchIsRefusedOnAReplayToo() {
    var batches = Sinks.batches(sink);
    for (int run = 0; run < 2; run++) {
      assertThatThrownBy(
              () ->
                  startWithANewFile(
                          (rows, id) -> {
                            batches.call(rows.where("value % 2 = 0"), id);
                            batches.call(rows.where("value % 2 = 1"), id);
                          })
                      .awaitTermination())
          .hasStackTraceContaining("use a sink with another name");
    }

    assertThat(memory.records()).hasSize(2);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 3})
  void aCheckpointFromAnOlderCopyStopsTheQuery(int batchesOld) throws Exception {
    File checkpoint = directory.resolve("checkpoint").toFile();
    File copy = directory.resolve("copy").toFile();
    startWithANewFile(Sinks.batches(sink)).awaitTermination();
    FileUtils.copyDirectory(checkpoint, copy);
    for (int batch = 0; batch < batchesOld; batch++) {
      startWithANewFile(Sinks.batches(sink)).awaitTermination();
    }
    FileUtils.deleteDirectory(checkpoint);
    FileUtils.moveDirectory(copy, checkpoint);

    assertThatThrownBy(() -> startWithANewFile(Sinks.batches(sink)).awaitTermination())
        .hasStackTraceContaining("the ledger is ahead");
  }

  @Test
  void aStopDuringABackOffIsNoFailure() throws Exception {
    CountDownLatch failed = new CountDownLatch(1);
    memory.beforeCommit(
        () -> {
          failed.countDown();
          throw new TransientException("away");
        });
    StreamingQuery query =
        startWithANewFile(
            Sinks.batches(
                Sink.of(
                    "away",
                    memory,
                    SinkSettings.builder().initialBackoff(Duration.ofSeconds(10)).build())));
    failed.await();
    await("the back-off")
        .until(
            () ->
                Thread.getAllStackTraces().values().stream()
                    .flatMap(Stream::of)
                    .anyMatch(frame -> frame.getMethodName().equals("pauseAfter")));

    query.stop();

    assertThat(query.exception().isEmpty()).isTrue();
  }
}
