package dev.sinkpool.spark.internal.dstream;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Release;
import dev.sinkpool.api.support.SerialForm;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.spark.internal.metrics.Health;
import java.io.IOException;
import java.io.ObjectInputStream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.Time;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Option;

/**
 * An output whose failure stops the stream and leaves its batch unfinished.
 *
 * <p>Spark counts an output that threw as finished. If a later output of the batch succeeds, the
 * next checkpoint drops the batch, and no restart brings it back. The exception is {@link
 * InterruptedException}, which Spark does not catch: the batch then stays pending in every
 * checkpoint, however long the application lingers. So that is what Spark gets, for the failed
 * batch and each later one, while the real failure goes straight to {@code awaitTermination}.
 */
public final class StreamOutput<T> implements VoidFunction2<JavaRDD<T>, Time> {
  private static final long serialVersionUID = 1L;
  private static final Logger log = LoggerFactory.getLogger(StreamOutput.class);

  private final String release = Release.version();
  private final VoidFunction2<JavaRDD<T>, Time> output;
  private transient volatile boolean halted;

  private StreamOutput(VoidFunction2<JavaRDD<T>, Time> output) {
    this.output = output;
  }

  /** A checkpoint holds serialized code. That of another release could load, and then misbehave. */
  private void readObject(ObjectInputStream in) throws IOException {
    Exception failure = null;
    try {
      in.defaultReadObject();
    } catch (IOException | ClassNotFoundException | RuntimeException e) {
      failure = e;
    }
    if (failure != null || !Release.version().equals(release)) {
      throw new IOException(
          "this DStream checkpoint was written by another release of Sinkpool or of the application, and cannot be restored;"
              + " see Checkpoints of DStreams in docs/spark.md",
          failure);
    }
  }

  /** Whether this thread runs an output of a DStream. */
  public static boolean isRunning(SparkContext spark) {
    return spark.getLocalProperty("spark.streaming.internal.batchTime") != null;
  }

  public static <T> void add(JavaDStream<T> stream, VoidFunction2<JavaRDD<T>, Time> output) {
    if (stream.context().checkpointDir() != null) {
      SerialForm.digest("an output of a checkpointed stream", output);
    }
    stream.foreachRDD(new StreamOutput<>(output));
  }

  @Override
  public void call(JavaRDD<T> batch, Time time) throws InterruptedException {
    if (!halted) {
      try {
        output.call(batch, time);
        return;
      } catch (Exception | Error failure) {
        halted = true;
        // An interrupt means that the stream is being stopped already, and on purpose.
        if (!(failure instanceof InterruptedException) && !Thread.currentThread().isInterrupted()) {
          stopStream(time, failure);
        }
      }
    }
    Thread.currentThread().setUncaughtExceptionHandler((thread, expected) -> {});
    throw new InterruptedException("the batch of " + time + " is left for a restart");
  }

  private static void stopStream(Time time, Throwable failure) {
    log.error("the batch of {} failed, so the stream stops: {}", time, Text.reason(failure));
    Health.streamFailed();
    Option<StreamingContext> active = StreamingContext.getActive();
    if (active.isDefined()) {
      StreamingContext context = active.get();
      context.waiter().notifyError(failure);
      // Stopping waits for the thread that runs outputs, which is this one.
      Deadline.daemon(() -> context.stop(false, false), "sinkpool-stop-stream").start();
    }
  }
}
