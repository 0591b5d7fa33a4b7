package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF0;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class StreamingSourceTest extends DataSourceFixture {
  private int files;

  private void run(
      UnaryOperator<Dataset<Row>> query, String mode, List<String> lines, String... options)
      throws Exception {
    Files.write(Files.createDirectories(directory.resolve("in")).resolve("file" + ++files), lines);
    Map<String, String> once = new HashMap<>(options(options));
    once.put("guarantee", "exactly-once");
    stream(
        query
            .apply(spark.readStream().schema("word string, n int").csv(directory + "/in"))
            .writeStream()
            .outputMode(mode),
        once);
  }

  @ParameterizedTest
  @CsvSource({
    "update, mode=upsert, spread-by=word",
    "update, mode=upsert, batchsize=9",
    "complete, mode=insert, batchsize=9"
  })
  void aStatefulQueryKeepsItsStateThroughAReplay(String outputMode, String mode, String more)
      throws Exception {
    UnaryOperator<Dataset<Row>> sums = lines -> lines.groupBy("word").sum("n");
    run(sums, outputMode, List.of("a,1", "b,1", "a,1"), mode, "key=word", more);
    forgetCommit(0);

    run(sums, outputMode, List.of("a,1", "c,1"), mode, "key=word", more);

    assertThat(rows()).containsExactly("a|3", "b|1", "c|1");
  }

  @Test
  void aHalfWrittenBatchIsFinishedInItsOwnBucketsHoweverTheReplayIsPartitioned() throws Exception {
    postgres.execute(
        "create table "
            + table
            + " (word text, n int constraint flaw check (n <> 50), noise float8)");
    List<String> lines = IntStream.range(0, 100).mapToObj(n -> "w," + n).toList();
    assertThatThrownBy(
            () ->
                run(
                    rows -> rows.repartition(2).selectExpr("*", "rand() noise"),
                    "append",
                    lines,
                    "spread-by=n",
                    "numPartitions=4"))
        .hasStackTraceContaining("flaw");
    assertThat(rows().size()).isBetween(1, 99);
    postgres.execute("alter table " + table + " drop constraint flaw");

    run(
        rows -> rows.repartition(5).selectExpr("*", "rand() noise"),
        "append",
        List.of("w,100"),
        "spread-by=n",
        "numPartitions=3");

    assertThat(postgres.rows("select count(*), count(distinct n) from " + table))
        .containsExactly("101|101");
  }

  @Test
  void aRunningCountIsCountedOnce() throws Exception {
    run(rows -> rows, "append", List.of("a,1", "a,2"), "mode=increment", "key=word");
    forgetCommit(0);

    run(rows -> rows, "append", List.of("a,4"), "mode=increment", "key=word");

    assertThat(rows()).containsExactly("a|7");
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=100", "spread-by=word"})
  void theLastStageRunsInSeveralTasksAndUpdatesOfAKeyKeepTheirOrder(String option)
      throws Exception {
    Files.write(
        Files.createDirectory(directory.resolve("in")).resolve("other"), List.of("other,1"));
    spark
        .udf()
        .register("task", (UDF0<Long>) () -> TaskContext.get().taskAttemptId(), DataTypes.LongType);

    run(
        rows -> rows.selectExpr("*", "task() task"),
        "append",
        IntStream.range(0, 5_000).mapToObj(n -> "w" + n % 2 + "," + n).toList(),
        "mode=upsert",
        "key=word",
        option);

    assertThat(postgres.rows("select word, n from " + table + " order by 1"))
        .containsExactly("other|1", "w0|4998", "w1|4999");
    assertThat(postgres.number("select count(distinct task) from " + table)).isEqualTo(2);
  }
}
