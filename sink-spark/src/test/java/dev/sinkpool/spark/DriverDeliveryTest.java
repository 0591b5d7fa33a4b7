package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class DriverDeliveryTest {
  private static final AtomicInteger TASKS = new AtomicInteger();
  @AutoClose static JavaSparkContext spark;
  @AutoClose final MemorySink<Integer> memory = new MemorySink<>();

  @BeforeAll
  static void start() {
    spark = LocalSpark.start();
  }

  private static JavaRDD<Integer> fivePartitions() {
    TASKS.set(0);
    return spark
        .parallelize(numbers(50), 5)
        .mapPartitions(
            records -> {
              TASKS.incrementAndGet();
              return records;
            });
  }

  @Test
  void fetchesOnePartitionAtATimeWhereCollectFetchesAll() {
    List<Integer> tasksAtEachCommit = new ArrayList<>();
    memory.beforeCommit(() -> tasksAtEachCommit.add(TASKS.get()));
    Sink<Integer> sink = Sink.of("ordered", memory);

    Delivery.to(sink).fromDriver().write(fivePartitions());
    assertThat(tasksAtEachCommit).containsExactly(1, 2, 3, 4, 5);
    assertThat(memory.records()).isEqualTo(numbers(50));
    assertThat(memory.connectionsOpened()).isOne();

    tasksAtEachCommit.clear();
    sink.write(fivePartitions().collect());
    assertThat(tasksAtEachCommit).containsExactly(5);
  }

  @Test
  void stoppingEarlyRunsNoLaterPartition() {
    memory.refuse(n -> n == 15);

    assertThatThrownBy(
            () -> Delivery.to(Sink.of("stopped", memory)).fromDriver().write(fivePartitions()))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContaining("partition 1, record 6");

    assertThat(TASKS).hasValue(2);
  }
}
