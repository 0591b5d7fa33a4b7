package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.api.java.function.FilterFunction;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.expressions.UserDefinedFunction;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A source that can be read only once loses nothing to a write in which nothing fails. */
@Tag("slow")
class ComputedOnceTest extends DataSourceFixture {
  private static final Set<Long> TAKEN = ConcurrentHashMap.newKeySet();
  private static final AtomicLong COMPUTED = new AtomicLong();

  /** Each id comes only the first time that it is asked for, as from a queue. */
  private static Dataset<Row> queue(int rows, int partitions, String... columns) {
    TAKEN.clear();
    COMPUTED.set(0);
    return spark
        .range(0, rows, 1, partitions)
        .filter((FilterFunction<Long>) id -> COMPUTED.incrementAndGet() > 0 && TAKEN.add(id))
        .selectExpr(columns);
  }

  @BeforeEach
  void createTable() {
    postgres.execute("create table " + table + " (id int primary key, v int check (v >= 0))");
  }

  @ParameterizedTest
  @ValueSource(strings = {"mode=upsert", "mode=insert-or-ignore", "dead-letter-table=late"})
  void aLateKnownKeyCostsNoRow(String option) {
    postgres.execute("insert into " + table + " values (11000, 7)");

    writer(queue(12_000, 1, "id", "1 v"), option, "flush.records=1000").save();

    assertThat(counts()).isEqualTo("12000|12000");
    assertThat(COMPUTED).hasValue(12_000);
  }

  @Test
  void norDoesAPartitionWithMoreThanItsShareOfBadRows() {
    writer(queue(400, 4, "id", "if(id < 20, -1, 1) v"), "dead-letter-dir=" + directory).save();

    assertThat(counts()).isEqualTo("380|380");
    assertThat(COMPUTED).hasValue(400);
  }

  @Test
  void norAnEarlierWriteThatHasFailed() {
    assertThatThrownBy(() -> save("select 1 id, -1 v", "append")).hasMessageContaining("check");

    writer(queue(400, 4, "id", "1 v")).save();

    assertThat(counts()).isEqualTo("400|400");
    assertThat(COMPUTED).hasValue(400);
  }

  @ParameterizedTest
  @ValueSource(strings = {"executors", "driver"})
  void oneWriterLearnsTheSlicesWithoutComputingTheRowsTwice(String from) {
    postgres.execute(
        "insert into " + table + " values (900, 0), (901, 5)",
        "create rule noted as on update to " + table + " do also notify changes");

    writer(queue(100, 1, "id", "id % 2 v"), "partitionOverwriteMode=dynamic", "write-from=" + from)
        .partitionBy("v")
        .mode("overwrite")
        .save();

    assertThat(counts()).isEqualTo("101|101");
    assertThat(COMPUTED).hasValue(100);
  }

  @Test
  void aLoadThatMustStartAgainFailsUnlessItGetsTheSameRows() {
    postgres.execute("insert into " + table + " values (900, 0)");

    assertThatThrownBy(
            () ->
                writer(queue(100, 2, "id % 50 id", "1 v"), "mode=upsert").mode("overwrite").save())
        .hasMessageContainingAll("0 rows in place of 100", "persist()");

    assertThat(rows()).containsExactly("900|0");
  }

  @Test
  void soDoesAPartitionThatComesBackShorterAfterAFailure() throws IOException {
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("COPY");

      assertThatThrownBy(
              () ->
                  writer(queue(100, 1, "id", "1 v"), "url=" + postgres.urlAt(proxy.port())).save())
          .hasMessageContainingAll("has 0 records where it had at least 100", "read only once");
    }
  }

  /** Each computation takes the next 100 ids, as from a long queue. */
  private static Dataset<Row> backlog() {
    COMPUTED.set(0);
    return spark
        .range(0, 100, 1, 1)
        .map((MapFunction<Long, Long>) id -> COMPUTED.incrementAndGet(), Encoders.LONG())
        .toDF("id");
  }

  @ParameterizedTest
  @CsvSource({"append, name=plain", "overwrite, name=staged", "append, txnAppId=a txnVersion=1"})
  void andOneThatComesBackAsLongWithOtherRows(String mode, String options) throws IOException {
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("COPY");

      assertThatThrownBy(
              () ->
                  writer(backlog(), options.split(" "))
                      .option("url", postgres.urlAt(proxy.port()))
                      .mode(mode)
                      .save())
          .hasMessageContainingAll("lacks the record that came first", "read only once");
    }
    assertThat(rows()).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"false, name=plain", "true, name=plain", "true, txnAppId=b txnVersion=1"})
  void butRowsMayComeInAnotherOrderOrDifferIfSparkKnowsThatTheyCan(boolean differ, String options)
      throws IOException {
    COMPUTED.set(0);
    UserDefinedFunction next =
        functions.udf(
            (UDF1<Long, Long>)
                id -> COMPUTED.getAndIncrement() < 100 ? id : differ ? id + 100 : 99 - id,
            DataTypes.LongType);
    Dataset<Row> rows =
        spark
            .range(0, 100, 1, 1)
            .select(
                (differ ? next.asNondeterministic() : next).apply(functions.col("id")).as("id"));
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("COPY");

      writer(rows, options.split(" ")).option("url", postgres.urlAt(proxy.port())).save();
    }
    assertThat(counts()).isEqualTo("100|100");
    assertThat(COMPUTED).hasValue(200);
  }
}
