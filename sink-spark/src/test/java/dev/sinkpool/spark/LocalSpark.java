package dev.sinkpool.spark;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.SinkSettings;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Spark on a local master, which tries each task once. */
final class LocalSpark {
  private LocalSpark() {}

  static SparkConf conf() {
    return new SparkConf()
        .setMaster("local[4]")
        .setAppName("test")
        .set("spark.ui.enabled", "false")
        .set("spark.driver.host", "127.0.0.1")
        .set("spark.sql.shuffle.partitions", "3");
  }

  static JavaSparkContext start() {
    return new JavaSparkContext(conf());
  }

  static List<Integer> numbers(int count) {
    return IntStream.range(0, count).boxed().toList();
  }

  static SinkSettings.Builder quickRetries() {
    return SinkSettings.builder()
        .initialBackoff(Duration.ofMillis(5))
        .maxBackoff(Duration.ofMillis(50));
  }

  static SinkSettings exactlyOnce() {
    return quickRetries().guarantee(Guarantee.EXACTLY_ONCE).build();
  }

  /** A hook that fails transiently the first so many times. */
  static Runnable failing(int times) {
    AtomicInteger calls = new AtomicInteger();
    return () -> {
      if (calls.incrementAndGet() <= times) {
        throw new TransientException("a passing fault");
      }
    };
  }
}
