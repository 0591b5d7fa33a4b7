package dev.sinkpool.spark;

import static dev.sinkpool.spark.LocalSpark.numbers;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The pool under Spark, as the server counts its connections. */
@Tag("slow")
class PostgresPoolTest {
  @AutoClose static JavaSparkContext spark;
  @AutoClose static PostgresServer postgres;

  record Event(int id) implements Serializable {}

  @BeforeAll
  static void start() throws IOException {
    spark = LocalSpark.start();
    postgres = new PostgresServer();
    postgres.execute(
        "create table events (id int, backend int default pg_backend_pid())",
        "create table names as select 7 id, 'seven' as name");
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  @Test
  void holdsNoneBeforeTheFirstRecordAtMostMaxSizeAndNoneWhenIdle() {
    Sink<Event> sink =
        Sink.of(
            "events",
            Jdbc.into(postgres.url(), "events", Event.class).build(),
            SinkSettings.builder().maxSize(2).idleTimeout(Duration.ofSeconds(3)).build());
    var streaming = new JavaStreamingContext(spark, Durations.milliseconds(100));
    Queue<JavaRDD<Event>> batches = new ArrayDeque<>();
    AtomicInteger done = new AtomicInteger();
    AtomicLong beforeFirstRecord = new AtomicLong(-1);
    batches.add(spark.parallelize(List.of(), 200));
    IntStream.range(0, 5)
        .forEach(batch -> batches.add(spark.parallelize(numbers(1_000), 200).map(Event::new)));
    JavaDStream<Event> stream = streaming.queueStream(batches);
    Sinks.write(stream, sink);
    stream.foreachRDD(
        batch -> {
          if (done.incrementAndGet() == 1) {
            beforeFirstRecord.set(postgres.connections());
          }
        });

    streaming.start();
    await().atMost(Duration.ofSeconds(60)).until(() -> done.get() >= 6);

    assertThat(beforeFirstRecord).hasValue(0);
    assertThat(postgres.connections()).isBetween(1L, 2L);
    await().until(() -> postgres.connections() == 0);
    streaming.stop(false);
    assertThat(postgres.rows("select count(*), count(distinct backend) from events"))
        .containsAnyOf("5000|1", "5000|2");
  }

  @Test
  void aMappingErrorShowsOnTheDriverAtSetUp() {
    var streaming = new JavaStreamingContext(spark, Durations.seconds(1));
    JavaDStream<Event> stream = streaming.queueStream(new ArrayDeque<JavaRDD<Event>>());

    assertThatThrownBy(
            () ->
                Sinks.write(
                    stream,
                    Sink.of("lost", Jdbc.into(postgres.url(), "nowhere", Event.class).build())))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("nowhere");
  }

  @Test
  void enrichesRecordsFromATable() {
    JavaRDD<String> names =
        Lookups.map(
            spark.parallelize(List.of(7, 8), 2),
            Sink.of("names", Jdbc.lookUps(postgres.url()).build()),
            Connection.class,
            (connection, id) -> {
              try (PreparedStatement query =
                  connection.prepareStatement("select name from names where id = ?")) {
                query.setInt(1, id);
                ResultSet row = query.executeQuery();
                return row.next() ? row.getString(1) : "unknown";
              }
            });

    assertThat(names.collect()).containsExactly("seven", "unknown");
  }
}
