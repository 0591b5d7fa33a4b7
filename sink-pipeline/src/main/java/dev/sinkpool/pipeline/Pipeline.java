package dev.sinkpool.pipeline;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.ProgressDisplay;
import dev.sinkpool.pipeline.internal.StatusReport;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.letters.LetterFiles;
import dev.sinkpool.pipeline.internal.letters.Resending;
import dev.sinkpool.pipeline.internal.source.Source;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.pool.Pools;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.spark.SparkConf;
import org.jspecify.annotations.Nullable;

/** A source and its sinks, as a pipeline file describes them. */
public final class Pipeline {
  /** With {@code --once} there is nothing to wait for between batches. */
  private static final Duration SHORTEST_WAIT = Duration.ofMillis(100);

  private final PipelineSettings settings;
  private final Source source;
  private final List<Output> outputs;
  private final SparkConf conf;
  private final InputFormat format;
  private volatile Duration timeInBatches = Duration.ZERO;

  private Pipeline(ConfigBlock block, Path file, List<SinkType> types, SparkConf conf) {
    this.settings = new PipelineSettings(block, file);
    this.format = InputFormat.from(block.require("source").block("source"));
    this.outputs = Output.allOf(block, settings, format.envelope(), types);
    this.source = Source.of(block, settings, format, outputs);
    this.conf = conf.clone();
    ConfigBlock.defaults(Pipeline.class, "pipeline")
        .properties("spark", (key, value) -> this.conf.setIfMissing("spark." + key, value));
    block.rejectUnknownKeys();
    if (conf.getInt("spark.streaming.concurrentJobs", 1) > 1) {
      throw new InvalidSettingException(
          "spark.streaming.concurrentJobs must stay 1, or batches would overtake each other");
    }
  }

  /**
   * Validates a pipeline, and opens nothing.
   *
   * @param block from {@link PipelineFile#read}; keys that neither the caller nor the pipeline has
   *     read are refused
   * @param file where the block came from; by default the state is kept beside it
   * @param types the sink types to choose from, usually {@link SinkType#installed}
   * @param conf for the Spark context that {@link #run} starts
   * @throws InvalidSettingException if a key is unknown, missing or impossible
   */
  public static Pipeline of(ConfigBlock block, Path file, List<SinkType> types, SparkConf conf) {
    return new Pipeline(block, file, types, conf);
  }

  /** Tries the source and every sink, says how each fared, and returns whether all did well. */
  public boolean check(PrintStream console) {
    boolean allWell = true;
    try {
      console.println("source: " + source.check());
    } catch (IOException e) {
      console.println("source: " + Text.reason(e));
      allWell = false;
    }
    for (Output output : outputs) {
      try {
        output.sink().check();
        output.sink().validate();
        console.println("sink " + output.name() + ": ok");
      } catch (SinkException e) {
        console.println(e.getMessage());
        allWell = false;
      }
    }
    return allWell;
  }

  /**
   * Streams until a stop is requested, or with {@code once} until the source is drained.
   *
   * @throws IOException also if a stop comes before {@code once} is done, which must not look like
   *     success
   */
  @SuppressWarnings("SystemConsoleNull") // Spark 3.5 runs on no JDK where that has changed.
  public void run(boolean once, Stop stop, PrintStream console)
      throws IOException, InterruptedException {
    Duration interval =
        once
            ? Collections.min(List.of(SHORTEST_WAIT, settings.batchInterval()))
            : settings.batchInterval();
    var display =
        new ProgressDisplay(
            console,
            console.equals(System.out) && System.console() != null,
            source.unit(),
            System::nanoTime);
    timeInBatches = new Run(source, outputs, once, stop, display).stream(conf, interval);
  }

  /**
   * The time that the last run spent delivering, without that for starting up and for waiting
   * between batches.
   */
  public Duration timeInBatches() {
    return timeInBatches;
  }

  /**
   * For each sink what is delivered, what waits, and its dead letters by reason. It writes nothing,
   * and works beside a run.
   */
  public String status(boolean asJson) throws IOException {
    Function<Output, Backlog> backlogs = source.status();
    Map<String, Backlog> sinks = new LinkedHashMap<>();
    outputs.forEach(output -> sinks.put(output.name(), backlogs.apply(output)));
    Optional<LetterFiles> letters = settings.deadLetters().map(LetterFiles::new);
    StatusReport report =
        new StatusReport(
            source.unit(), sinks, letters.isPresent() ? letters.get().countByReason() : Map.of());
    return asJson ? report.asJson() : report.asText();
  }

  /**
   * Sends dead letters again to the sinks that rejected them. Those that fail again stay dead
   * letters. It works beside a run.
   *
   * @param sink the name of the one sink whose letters are sent; null for all
   * @param isForced whether they may replace or delete rows that have been written since
   */
  public void replay(@Nullable String sink, boolean isForced, PrintStream console)
      throws IOException {
    LetterFiles letters =
        settings
            .deadLetters()
            .map(LetterFiles::new)
            .orElseThrow(
                () -> new InvalidSettingException("the pipeline has no dead-letter-dir to replay"));
    List<Output> chosen =
        outputs.stream().filter(output -> sink == null || output.name().equals(sink)).toList();
    Require.that(
        !chosen.isEmpty(),
        "--sink",
        String.valueOf(sink),
        "it must be one of " + outputs.stream().map(Output::name).toList());
    try (FileChannel lock =
        StateDirectory.lock(settings.stateDirectory(), "replay.lock", "replay")) {
      Set<String> waiting = letters.countByReason().keySet();
      for (Output output : chosen) {
        if (!isForced
            && waiting.contains(output.name())
            && output.sink().factory().letsLastRecordWin()) {
          throw new InvalidSettingException(
              "the dead letters of sink "
                  + output.name()
                  + " would replace or delete what has been written under their keys since; for a table, mode = upsert-if-newer keeps the newer rows. To send them all the same, add --force");
        }
      }
      for (Output output : chosen) {
        new Resending(
                letters,
                waiting.contains(output.name()) ? output.forReplays() : output,
                format.encoding(),
                console::println)
            .run(StateDirectory.glance(settings.stateDirectory()).tables().get(output.name()));
      }
    } finally {
      Pools.closeAll();
    }
  }
}
