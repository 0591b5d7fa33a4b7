package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.util.TaskCompletionListener;
import org.junit.jupiter.api.Test;

/** Under a local master, Spark leaves its tasks running when it stops. */
class StoppedSparkTest {
  private static final CountDownLatch IS_WRITING = new CountDownLatch(1);
  private static final CompletableFuture<Void> STOP = new CompletableFuture<>();
  private static final CountDownLatch HAS_ENDED = new CountDownLatch(1);

  @Test
  void aTaskWritesNoMoreOnceSparkHasStopped() {
    try (var spark = LocalSpark.start();
        var memory = new MemorySink<Integer>()) {
      JavaRDD<Integer> numbers =
          spark
              .parallelize(List.of(1, 2, 3), 1)
              .map(
                  number -> {
                    if (number == 2) {
                      TaskContext.get()
                          .addTaskCompletionListener(
                              (TaskCompletionListener) task -> HAS_ENDED.countDown());
                      IS_WRITING.countDown();
                      STOP.join();
                    }
                    return number;
                  });
      var write =
          CompletableFuture.runAsync(
              () -> Sinks.write(numbers, Sink.of("stopped", memory)),
              task -> new Thread(task).start());
      await().until(() -> IS_WRITING.getCount() == 0);

      spark.stop();
      assertThatThrownBy(write::join).hasMessageContaining("shut down");
      STOP.complete(null);

      await().until(() -> HAS_ENDED.getCount() == 0);
      assertThat(memory.records()).isEmpty();
    }
  }
}
