package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.input.JsonRecord;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;

/**
 * Keeps the parsed records of a batch in Spark's cache while several sinks take them, as far as
 * memory allows.
 */
final class SharedReads implements AutoCloseable {
  private final boolean isShared;
  private final Map<Object, JavaRDD<JsonRecord>> byRanges = new HashMap<>();

  SharedReads(int sinks) {
    this.isShared = sinks > 1;
  }

  JavaRDD<JsonRecord> of(Object ranges, Supplier<JavaRDD<JsonRecord>> read) {
    return isShared
        ? byRanges.computeIfAbsent(ranges, same -> read.get().map(JsonRecord::parsedAhead).cache())
        : read.get();
  }

  @Override
  public void close() {
    // Unawaited, this would race with a shutdown; but a frozen executor must not hold up the
    // stream.
    for (JavaRDD<JsonRecord> records : byRanges.values()) {
      CompletableFuture.runAsync(() -> records.unpersist(true))
          .exceptionally(executorIsGone -> null)
          .completeOnTimeout(null, 1, TimeUnit.SECONDS)
          .join();
    }
  }
}
