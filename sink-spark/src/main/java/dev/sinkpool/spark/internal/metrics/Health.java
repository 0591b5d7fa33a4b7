package dev.sinkpool.spark.internal.metrics;

import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/** Whether a batch has failed for good, as the driver knows it. */
public final class Health {
  private static final Set<String> FAILED_SINKS = ConcurrentHashMap.newKeySet();
  private static volatile boolean streamFailed;

  private Health() {}

  /** Does some of a batch's work, and marks the sink as unhealthy if that fails. */
  public static <V> V watching(String sink, Supplier<V> work) {
    try {
      return work.get();
    } catch (RuntimeException e) {
      if (!Thread.currentThread().isInterrupted()) {
        failed(sink);
      }
      throw e;
    }
  }

  public static void delivered(String sink) {
    FAILED_SINKS.remove(sink);
  }

  public static void failed(String sink) {
    FAILED_SINKS.add(sink);
  }

  /** Whether the last batch that this JVM wrote to the sink has failed. */
  public static boolean hasFailed(String sink) {
    return FAILED_SINKS.contains(sink);
  }

  public static void streamFailed() {
    streamFailed = true;
  }

  static boolean hasStreamFailed() {
    return streamFailed;
  }

  static void reset() {
    FAILED_SINKS.clear();
    streamFailed = false;
  }

  /** It names no reason, since one may quote a record and the endpoint has no login. */
  static Optional<String> problem() {
    Set<String> sinks = new TreeSet<>(FAILED_SINKS);
    if (!sinks.isEmpty()) {
      return Optional.of(
          "a batch was not delivered to "
              + String.join(", ", sinks)
              + "; the driver's log says why");
    }
    return streamFailed
        ? Optional.of("a batch failed; the driver's log says why")
        : Optional.empty();
  }
}
