package dev.sinkpool.spark.internal.metrics;

import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.function.LongSupplier;
import org.apache.spark.streaming.StreamingContext;
import org.apache.spark.streaming.scheduler.StreamingListener;
import org.apache.spark.streaming.scheduler.StreamingListenerBatchCompleted;
import org.apache.spark.streaming.scheduler.StreamingListenerBatchStarted;
import org.apache.spark.streaming.scheduler.StreamingListenerOutputOperationCompleted;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** How the batches of the active DStream keep up with their interval. */
final class StreamMeters implements StreamingListener {
  private final MeterRegistry registry;
  private final boolean isEndless;
  private @Nullable StreamingContext followed;
  private volatile long intervalMillis;
  private volatile long delayMillis;
  private volatile long lastDurationMillis;
  private volatile long runningSinceMillis;

  StreamMeters(MeterRegistry registry, boolean isEndless) {
    this.isEndless = isEndless;
    this.registry = registry;
  }

  /** A plugin starts before any stream does, so this is called again and again. */
  void followActiveStream() {
    Option<StreamingContext> active = StreamingContext.getActive();
    if (active.isEmpty() || active.get().equals(followed)) {
      return;
    }
    StreamingContext context = active.get();
    intervalMillis = context.graph().batchDuration().milliseconds();
    if (followed == null) { // Micrometer warns of a gauge that is registered twice.
      Gauge.builder(
              QueryMeters.STREAMS,
              () ->
                  (isEndless && StreamingContext.getActive().isDefined())
                          || Health.hasStreamFailed()
                      ? 1
                      : 0)
          .description(QueryMeters.STREAMS_HELP)
          .strongReference(true)
          .register(registry);
      gauge("interval", "The batch interval", () -> intervalMillis);
      gauge(
          "duration",
          "Time that the last batch took, or the running one so far if that is longer",
          this::durationMillis);
      gauge(
          "scheduling.delay",
          "Time that the last batch waited for earlier ones",
          () -> delayMillis);
    }
    followed = context;
    context.addStreamingListener(this);
  }

  private long durationMillis() {
    long since = runningSinceMillis;
    return Math.max(lastDurationMillis, since == 0 ? 0 : System.currentTimeMillis() - since);
  }

  private void gauge(String name, String description, LongSupplier millis) {
    Gauge.builder("sinkpool.batch." + name + ".seconds", () -> millis.getAsLong() / 1000.0)
        .description(description)
        .strongReference(true)
        .register(registry);
  }

  @Override
  public void onBatchStarted(StreamingListenerBatchStarted event) {
    runningSinceMillis = System.currentTimeMillis();
    delayMillis = millis(event.batchInfo().schedulingDelay());
  }

  @Override
  public void onBatchCompleted(StreamingListenerBatchCompleted event) {
    runningSinceMillis = 0;
    lastDurationMillis = millis(event.batchInfo().processingDelay());
  }

  /** This covers outputs that are written by hand. */
  @Override
  public void onOutputOperationCompleted(StreamingListenerOutputOperationCompleted event) {
    if (event.outputOperationInfo().failureReason().isDefined()) {
      Health.streamFailed();
    }
  }

  private static long millis(Option<Object> value) {
    return value.isDefined() ? (Long) value.get() : 0;
  }
}
