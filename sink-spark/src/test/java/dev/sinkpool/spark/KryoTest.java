package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class KryoTest {
  @AutoClose static JavaSparkContext spark;
  @AutoClose final MemorySink<Object> memory = new MemorySink<>();

  record Order(int id) implements Serializable {}

  /** Kryo can copy it, and Java's serialization cannot. */
  static final class Reused {
    int id;
  }

  @BeforeAll
  static void start() {
    spark =
        new JavaSparkContext(
            LocalSpark.conf()
                .setMaster("local[2,4]")
                .set("spark.serializer", "org.apache.spark.serializer.KryoSerializer"));
  }

  @Test
  void eachRecordIsWrittenOnceAndAFailureIsRetried() {
    memory.beforeCommit(LocalSpark.failing(1));

    Sinks.write(spark.parallelize(List.of(1, 2, 3), 1).map(Order::new), Sink.of("kryo", memory));
    Delivery.to(Sink.of("kryo", memory))
        .fromDriver()
        .write(spark.parallelize(List.of(4), 1).map(Order::new));

    assertThat(memory.records())
        .containsExactly(new Order(1), new Order(2), new Order(3), new Order(4));
  }

  @Test
  void fieldsSurviveAShuffle() {
    Sinks.write(
        spark.parallelize(List.of(1)).map(id -> Fields.of(Map.of("id", id))).repartition(2),
        Sink.of("kryo", memory));

    assertThat(memory.records()).containsExactly(Fields.of(Map.of("id", 1)));
  }

  @Test
  void aReusedObjectReachesTheDriverWithEachOfItsValues() {
    Delivery.to(Sink.of("kryo", memory))
        .fromDriver()
        .write(
            spark
                .parallelize(List.of(0), 1)
                .flatMap(
                    only -> {
                      Reused reused = new Reused();
                      return Stream.of(1, 2, 3)
                          .peek(id -> reused.id = id)
                          .map(id -> reused)
                          .iterator();
                    }));

    assertThat(memory.records()).extracting("id").containsExactly(1, 2, 3);
  }
}
