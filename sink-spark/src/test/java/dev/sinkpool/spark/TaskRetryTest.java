package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Spark's own retries of a task, which the other tests turn off. */
@Tag("slow")
class TaskRetryTest {
  private static final AtomicBoolean IS_DRAINED = new AtomicBoolean();

  @Test
  void aTaskThatFindsItsSourceDrainedByItsFirstAttemptFailsTheWrite() {
    try (var spark = new JavaSparkContext(LocalSpark.conf().setMaster("local[2,2]"));
        var memory = new MemorySink<Integer>()) {
      JavaRDD<Integer> queue =
          spark
              .parallelize(List.of(0), 1)
              .flatMap(one -> LocalSpark.numbers(IS_DRAINED.getAndSet(true) ? 0 : 100).iterator())
              .map(number -> 100 / (99 - number));

      assertThatThrownBy(() -> Sinks.write(queue, Sink.of("queue", memory)))
          .hasMessageContaining("has 0 records where it had at least 100");
    }
  }
}
