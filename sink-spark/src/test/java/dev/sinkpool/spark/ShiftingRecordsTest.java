package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.SparkEnv;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import scala.Tuple2;

/** A retry meets a shuffle whose output was lost, and comes out differently the second time. */
@Timeout(120)
class ShiftingRecordsTest {
  @AutoClose static JavaSparkContext spark;
  @AutoClose final MemorySink<Integer> memory = new MemorySink<>();

  @BeforeAll
  static void start() {
    spark = new JavaSparkContext(LocalSpark.conf().setMaster("local[1]"));
  }

  private static JavaRDD<Integer> dealtAtRandom() {
    return spark
        .parallelize(LocalSpark.numbers(10_000), 2)
        .mapToPair(id -> new Tuple2<>(id, 1))
        .reduceByKey(Integer::sum)
        .keys()
        .mapPartitions(
            ids -> {
              List<Integer> all = new ArrayList<>();
              ids.forEachRemaining(all::add);
              Collections.shuffle(all);
              return all.iterator();
            })
        .repartition(4);
  }

  private void failTheThirdCommit(boolean loseShuffle) {
    AtomicInteger commits = new AtomicInteger();
    memory.beforeCommit(
        () -> {
          if (commits.incrementAndGet() == 3) {
            if (loseShuffle) {
              ((MapOutputTrackerMaster) SparkEnv.get().mapOutputTracker())
                  .removeOutputsOnExecutor("driver");
            }
            throw new TransientException("away");
          }
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void nothingIsLost(boolean fromDriver) {
    failTheThirdCommit(true);
    Delivery<Integer> delivery = Delivery.to(Sink.of("shifting", memory));

    Totals totals = (fromDriver ? delivery.fromDriver() : delivery).write(dealtAtRandom());

    assertThat(Set.copyOf(memory.records()).size()).isEqualTo(10_000);
    assertThat(totals.written()).isEqualTo(10_000);
  }

  @Test
  void nothingIsWrittenAgainWhileTheShufflesOutputLasts() {
    failTheThirdCommit(false);

    Sinks.write(dealtAtRandom(), Sink.of("steady", memory));

    assertThat(memory.records().size()).isEqualTo(10_000);
  }
}
