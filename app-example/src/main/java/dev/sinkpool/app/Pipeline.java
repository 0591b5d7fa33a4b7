package dev.sinkpool.app;

import com.google.inject.Guice;
import com.google.inject.ProvisionException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.internal.Text;
import dev.sinkpool.app.config.AppSettings;
import dev.sinkpool.app.config.ConfigModule;
import dev.sinkpool.app.sinks.Output;
import dev.sinkpool.app.sinks.SinksModule;
import dev.sinkpool.app.source.Outputs;
import dev.sinkpool.app.source.Source;
import dev.sinkpool.app.source.SourceModule;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.spark.Sinks;
import jakarta.inject.Inject;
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

  private final AppSettings settings;
  private final Source source;
  private final List<Output> outputs;
  private final SparkConf conf;
  private final Object batchInFlight = new Object();
  private Duration timeInBatches = Duration.ZERO;
  private volatile boolean drained;
  private volatile boolean finished;

  @Inject
  Pipeline(
      ConfigBlock file, AppSettings settings, Source source, List<Output> outputs, SparkConf conf) {
    this.settings = settings;
    this.source = source;
    this.outputs = outputs;
    this.conf = conf;
    file.rejectUnknownKeys(); // Every module has read its keys by now.
  }

  /** Reads and validates the file, and opens nothing. */
  public static Pipeline of(Path file) {
    try {
      return Guice.createInjector(
              new ConfigModule(file),
              new SparkModule(),
              new SourceModule(),
              new SinksModule(),
              new MetricsModule())
          .getInstance(Pipeline.class);
    } catch (ProvisionException e) {
      throw e.getErrorMessages().iterator().next().getCause()
              instanceof InvalidSettingException invalid
          ? invalid
          : e;
    }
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
