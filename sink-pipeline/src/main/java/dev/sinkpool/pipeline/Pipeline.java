package dev.sinkpool.pipeline;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.source.Outputs;
import dev.sinkpool.pipeline.internal.source.Source;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.spark.Sinks;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** A source and its sinks, as a pipeline file describes them. */
public final class Pipeline {
  /** With {@code --once} there is nothing to wait for between batches. */
  private static final Duration SHORTEST_WAIT = Duration.ofMillis(100);

  private final PipelineSettings settings;
  private final Source source;
  private final List<Output> outputs;
  private final SparkConf conf;
  private final Object batchInFlight = new Object();
  private Duration timeInBatches = Duration.ZERO;
  private volatile boolean drained;
  private volatile boolean finished;

  private Pipeline(ConfigBlock block, Path file, List<SinkType> types, SparkConf conf) {
    this.settings = new PipelineSettings(block, file);
    this.outputs = Output.allOf(block, settings, types);
    this.source = Source.of(block, settings, outputs);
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
        output.delivery().validated();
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
  public void run(boolean once, Stop stop, PrintStream console)
      throws IOException, InterruptedException {
    Outputs writing = new Outputs(outputs, console);
    Duration interval =
        once
            ? Collections.min(List.of(SHORTEST_WAIT, settings.batchInterval()))
            : settings.batchInterval();
    try (var spark = new JavaStreamingContext(conf, Durations.milliseconds(interval.toMillis()));
        Source.Feed feed = source.open(spark, writing, once)) {
      outputs.forEach(output -> output.delivery().validated());
      addOutput(spark, feed, once, stop);
      spark.start();
      if (!once) {
        console.println("streaming until Ctrl-C or SIGTERM");
      }
      while (!finished && !stop.isRequested()) {
        if (spark.awaitTerminationOrTimeout(20)) {
          throw new IOException("Spark has stopped");
        }
      }
      finish(spark, feed);
      if (once && !drained) {
        throw new IOException(
            "stopped before the source was drained; another run delivers the rest");
      }
      if (once && !writing.hasWritten()) {
        console.println("the source holds nothing new");
      }
    } finally {
      Pools.closeAll();
    }
  }

  /** The time spent delivering, without that for starting up and for waiting between batches. */
  public Duration timeInBatches() {
    synchronized (batchInFlight) {
      return timeInBatches;
    }
  }

  private void addOutput(JavaStreamingContext spark, Source.Feed feed, boolean once, Stop stop) {
    Sinks.foreachBatch(
        spark.queueStream(new ArrayDeque<JavaRDD<Object>>()),
        tick -> {
          synchronized (batchInFlight) {
            if (!finished && !stop.isRequested()) {
              long start = System.nanoTime();
              drained = feed.deliver();
              finished = drained && once;
              timeInBatches = timeInBatches.plusNanos(System.nanoTime() - start);
            }
          }
        });
  }

  private void finish(JavaStreamingContext spark, Source.Feed feed)
      throws IOException, InterruptedException {
    synchronized (batchInFlight) {
      finished = true;
    }
    feed.drain();
    spark.stop(false, false); // It returns once a failure of the last batch has been recorded.
    spark.awaitTermination();
  }
}
