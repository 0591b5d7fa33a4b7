package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.exactlyOnce;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.TimeZone;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class DatasetTest {
  @AutoClose static SparkSession spark;
  @AutoClose final MemorySink<Fields> memory = new MemorySink<>();

  @BeforeAll
  static void start() {
    spark = SparkSession.builder().config(LocalSpark.conf()).getOrCreate();
  }

  @Test
  void rowsBecomeFieldsOfPlainValues() {
    Sinks.writeRows(
        spark.sql(
            "select 1 id, timestamp'1500-03-04 10:00:00Z' old, date'2024-03-04' day, array(1, null) list, map('k', named_struct('a', 1.50)) nested, null nothing"),
        Sink.of("rows", memory));

    assertThat(memory.records())
        .singleElement()
        .hasToString(
            "{\"id\":1,\"old\":\"1500-03-04T10:00:00Z\",\"day\":\"2024-03-04\",\"list\":[1,null],\"nested\":{\"k\":{\"a\":1.50}},\"nothing\":null}");
  }

  @Test
  void theZoneOfTheJvmMovesNoTime() {
    TimeZone original = TimeZone.getDefault();
    TimeZone.setDefault(TimeZone.getTimeZone("America/Los_Angeles"));
    try {
      Sinks.writeRows(
          spark.sql("select timestamp'0001-01-01 00:00:00Z' first, date'1582-10-10' skipped"),
          Sink.of("rows", memory));
    } finally {
      TimeZone.setDefault(original);
    }

    assertThat(memory.records())
        .singleElement()
        .hasToString("{\"first\":\"0001-01-01T00:00:00Z\",\"skipped\":\"1582-10-10\"}");
  }

  @Test
  void aReplayedBatchOfAQueryArrivesOnceAndANewQueryStartsAfresh(@TempDir Path directory)
      throws Exception {
    Path in = Files.createDirectory(directory.resolve("in"));
    Files.write(in.resolve("a"), List.of("x", "y", "x"));
    Sink<Fields> sink = Sink.of("query", memory, exactlyOnce());
    memory.afterCommit(
        () -> {
          memory.afterCommit(() -> {});
          throw new FatalException("dying just after the commit");
        });

    assertThatThrownBy(() -> run(in, directory.resolve("checkpoint"), sink))
        .hasStackTraceContaining("dying just after the commit");
    Files.write(in.resolve("b"), List.of("x", "z"));
    run(in, directory.resolve("checkpoint"), sink);
    assertThat(memory.records())
        .extracting(fields -> fields.get("value"))
        .containsExactlyInAnyOrder("x", "y", "z");

    run(in, directory.resolve("another"), sink);
    assertThat(memory.records()).hasSize(6);
  }

  private static void run(Path in, Path checkpoint, Sink<Fields> sink) throws Exception {
    // Not by option(), whose signature differs in Spark 4, where this very class runs too.
    spark.conf().set("spark.sql.streaming.checkpointLocation", checkpoint.toString());
    spark
        .readStream()
        .text(in.toString())
        .dropDuplicates("value")
        .writeStream()
        .queryName("query")
        .trigger(Trigger.AvailableNow())
        .foreachBatch(Sinks.batches(sink))
        .start()
        .awaitTermination();
  }
}
