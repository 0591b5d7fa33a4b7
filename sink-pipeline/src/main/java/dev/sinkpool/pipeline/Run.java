package dev.sinkpool.pipeline;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.ProgressDisplay;
import dev.sinkpool.pipeline.internal.source.Outputs;
import dev.sinkpool.pipeline.internal.source.Source;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.connections.Waiting;
import dev.sinkpool.pool.meters.SinkMeters;
import dev.sinkpool.spark.Sinks;
import dev.sinkpool.spark.internal.metrics.DriverMetrics;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.jspecify.annotations.Nullable;

/**
 * One run of a pipeline. A DStream of empty batches sets the pace, and the feed delivers when each
 * is due.
 */
final class Run {
  private final Source source;
  private List<Output> outputs;
  private final boolean once;
  private final Stop stop;
  private final ProgressDisplay display;
  private final Object batchInFlight = new Object();
  private volatile Duration timeInBatches = Duration.ZERO;
  private @Nullable Outputs writing;
  private volatile boolean drained;
  private volatile boolean finished;

  Run(Source source, List<Output> outputs, boolean once, Stop stop, ProgressDisplay display) {
    this.source = source;
    this.outputs = outputs;
    this.once = once;
    this.stop = stop;
    this.display = display;
  }

  /** Returns the time spent in batches. */
  Duration stream(SparkConf conf, Duration interval) throws IOException, InterruptedException {
    if (once) {
      conf.set(DriverMetrics.STREAM_ENDS, "true");
    }
    Runnable forgetStop = Waiting.stopWhen(stop::isRequested);
    try (var spark = new JavaStreamingContext(conf, Durations.milliseconds(interval.toMillis()));
        Source.Feed feed = open(spark)) {
      outputs.forEach(output -> output.sink().validate());
      report(feed, false);
      // Read at each scrape, so that it shows what waits while a batch is being retried.
      outputs.forEach(
          output ->
              SinkMeters.of(output.name())
                  .gauge(
                      "backlog." + source.unit(),
                      "The " + source.unit() + " of the source that wait for the sink",
                      () -> (double) feed.backlog(output).waiting()));
      Sinks.foreachBatch(
          spark.queueStream(new ArrayDeque<JavaRDD<Object>>()), tick -> deliver(feed));
      spark.start();
      if (!once) {
        display.say("streaming until Ctrl-C or SIGTERM");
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
      if (once && !feed.damage().isEmpty()) {
        throw new IOException(
            "the other files are delivered, but " + String.join("; ", feed.damage()));
      }
      if (once && !requireNonNull(writing).hasWritten()) {
        display.say("the source holds nothing new");
      }
      return timeInBatches;
    } finally {
      display.finish();
      forgetStop.run();
      Pools.closeAll();
    }
  }

  private Source.Feed open(JavaStreamingContext spark) throws IOException {
    if (source.canReplay()) {
      outputs = outputs.stream().map(Output::forReplays).toList();
    }
    writing = new Outputs(outputs, display::say);
    return source.open(spark, writing, once);
  }

  private void deliver(Source.Feed feed) throws IOException {
    synchronized (batchInFlight) {
      if (!finished && !stop.isRequested()) {
        long start = System.nanoTime();
        drained = feed.deliver();
        finished = drained && once;
        timeInBatches = timeInBatches.plusNanos(System.nanoTime() - start);
        report(feed, true);
      }
    }
  }

  private void report(Source.Feed feed, boolean afterBatch) {
    Backlog slowest = new Backlog(0, -1);
    for (Output output : outputs) {
      Backlog backlog = feed.backlog(output);
      slowest = backlog.waiting() > slowest.waiting() ? backlog : slowest;
    }
    display.update(slowest, afterBatch);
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
