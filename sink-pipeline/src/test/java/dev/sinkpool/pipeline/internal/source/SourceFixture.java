package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.PipelineFile;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.input.Envelope;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.input.Route;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;

/** Drives a source by hand, batch by batch, into sinks that keep each record's JSON in memory. */
abstract class SourceFixture {
  @AutoClose static JavaStreamingContext spark;
  final List<String> said = new ArrayList<>();
  Consumer<String> console = said::add;
  @TempDir Path directory;
  @AutoClose final MemorySink<Fields> memory = new MemorySink<>();
  @AutoClose final MemorySink<DeadLetter> letters = new MemorySink<>();

  @BeforeAll
  static void startSpark() {
    spark =
        new JavaStreamingContext(
            new SparkConf()
                .setMaster("local[2]")
                .setAppName("test")
                .set("spark.ui.enabled", "false"),
            Durations.seconds(1));
  }

  Output output(String name, MemorySink<Fields> target, Guarantee guarantee) {
    Sink<Fields> sink =
        Sink.of(
                name,
                target,
                SinkSettings.builder().guarantee(guarantee).giveUpAfter(Duration.ZERO).build())
            .withDeadLetters(Sink.of("letters", letters));
    return output(sink, false);
  }

  static Output output(Sink<Fields> sink, boolean fromDriver) {
    return new Output(
        SparkSink.of(sink, fromDriver),
        "",
        "",
        new Envelope(false, Envelope.Tombstones.REJECT, false),
        new Route(List.of(), Set.of()));
  }

  Source.Feed open(String source, boolean once, Output... outputs) throws IOException {
    Path file =
        Files.writeString(
            directory.resolve("pipeline.conf"),
            "sinkpool { state-dir = state, source { " + source + " } }");
    ConfigBlock block = PipelineFile.read(file);
    Source opened =
        Source.of(
            block,
            new PipelineSettings(block, file),
            InputFormat.from(block.block("source")),
            List.of(outputs));
    return opened.open(spark, new Outputs(List.of(outputs), console), once);
  }

  /** What {@code run --once} does. */
  void runOnce(String source, Output... outputs) throws IOException {
    try (var feed =
        open(
            source,
            true,
            outputs.length > 0
                ? outputs
                : new Output[] {output("memory", memory, Guarantee.AT_LEAST_ONCE)})) {
      while (!feed.deliver()) {
        Thread.onSpinWait();
      }
    }
  }

  static List<String> texts(MemorySink<Fields> sink) {
    return sink.records().stream().map(record -> record.toString()).toList();
  }
}
