package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.testkit.MemorySink;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The data source with the committer of a transport that is no database. */
@Timeout(120)
class CommitterTest extends SessionFixture {
  @AutoClose final MemorySink<Fields> memory = new MemorySink<>();

  @Override
  Map<String, String> destination() {
    return Map.of("type", "memory", "shared", "true", "retry.initial-backoff", "10ms");
  }

  @BeforeEach
  void fill() {
    MemoryType.shared = memory;
    overwriting(ids(100, 102).coalesce(1)).mode("append").save();
  }

  @AfterEach
  void leavesNoStage() {
    Pools.closeAll();
    assertThat(memory.stagesLeft()).isZero();
  }

  private static Dataset<Row> ids(int from, int until) {
    return spark.range(from, until, 1, 3).toDF();
  }

  private DataFrameWriter<Row> overwriting(Dataset<Row> rows) {
    return writer(rows).mode("overwrite");
  }

  private List<Long> stored() {
    return memory.records().stream().map(row -> (Long) row.get("id")).toList();
  }

  @ParameterizedTest
  @ValueSource(strings = {"executors", "driver"})
  void anOverwriteShowsAllAtOnceAndInTheOrderOfItsPartitions(String from) {
    Set<List<Long>> seen = ConcurrentHashMap.newKeySet();
    memory.afterCommit(() -> seen.add(stored()));
    overwriting(ids(0, 6)).option("write-from", from).save();
    assertThat(seen).containsOnly(List.of(100L, 101L), List.of(0L, 1L, 2L, 3L, 4L, 5L));
  }

  @Test
  void anOverwriteWithoutRowsEmptiesTheTarget() {
    overwriting(ids(0, 6).where("id > 10")).save();
    assertThat(stored()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 3, 4, 5})
  void anOverwriteOutlivesTheLossOfAnyReply(int lost) {
    AtomicInteger commits = new AtomicInteger();
    memory.afterCommit(
        () -> {
          if (commits.incrementAndGet() == lost) {
            throw new TransientException("the reply is lost");
          }
        });
    overwriting(ids(0, 6)).save();
    assertThat(stored()).containsExactly(0L, 1L, 2L, 3L, 4L, 5L);
  }

  @Test
  void anAtomicAppendWhoseFateIsUnknownFailsRatherThanDoubles() {
    AtomicBoolean isLost = new AtomicBoolean();
    memory.afterCommit(
        () -> {
          if (stored().size() > 2 && !isLost.getAndSet(true)) {
            throw new TransientException("the reply is lost");
          }
        });
    assertThatThrownBy(() -> overwriting(ids(0, 2)).mode("append").option("atomic", true).save())
        .hasMessageContaining("may have committed");
    assertThat(stored()).containsExactly(100L, 101L, 0L, 1L);
  }

  @Test
  void aBadRecordLeavesTheOldOnesUnlessItHasAPlaceToGo() {
    memory.refuse(row -> row.get("id").equals(4L));
    assertThatThrownBy(() -> overwriting(ids(0, 6)).save())
        .hasMessageContaining("the memory sink refuses it");
    assertThat(stored()).containsExactly(100L, 101L);
    overwriting(ids(0, 6)).option("dead-letter-dir", directory.toString()).save();
    assertThat(stored()).containsExactly(0L, 1L, 2L, 3L, 5L);
    assertThat(spark.read().json(directory.toString()).count()).isOne();
  }

  @ParameterizedTest
  @CsvSource({"replaceWhere, id > 1", "overwriteSchema, true", "before-sql, select 1"})
  void whatTheCommitterCannotDoIsRefused(String option, String value) {
    assertThatThrownBy(() -> overwriting(ids(0, 6)).option(option, value).save())
        .hasMessageContainingAll("cannot take", option);
    assertThat(stored()).containsExactly(100L, 101L);
  }

  @Test
  void eachBatchOfACompleteResultReplacesTheLast() throws Exception {
    Path in = Files.createDirectories(directory.resolve("in"));
    Files.writeString(in.resolve("a"), "1\n");
    Files.writeString(in.resolve("b"), "1\n2\n");
    stream(
        spark
            .readStream()
            .schema("id long")
            .option("maxFilesPerTrigger", 1)
            .csv(in.toString())
            .groupBy("id")
            .count()
            .writeStream()
            .outputMode("complete"),
        options());
    assertThat(stored()).containsExactlyInAnyOrder(1L, 2L);
  }

  @Test
  void aFailureAfterALostReplyDoesNotClaimThatTheTargetIsUnchanged() {
    AtomicBoolean isLost = new AtomicBoolean();
    memory.afterCommit(
        () -> {
          if (stored().contains(102L) && !isLost.getAndSet(true)) {
            throw new TransientException("the reply is lost");
          }
        });
    MemorySink<Fields> target = memory;
    Dataset<Row> ownPlusOne =
        spark
            .range(0, 2, 1, 1)
            .map(
                (MapFunction<Long, Long>)
                    at -> (Long) target.records().get(at.intValue()).get("id") + 1,
                Encoders.LONG())
            .toDF("id");
    assertThatThrownBy(() -> overwriting(ownPlusOne).save())
        .hasMessageContaining("may have committed")
        .hasMessageNotContaining("stays as it was");
    assertThat(stored()).containsExactly(101L, 102L);
  }

  @Test
  void aStageIsRemovedOnlyOnceItsKilledTasksHaveEnded() {
    CountDownLatch isFlushing = new CountDownLatch(1);
    List<Integer> stagesAtTheEndOfAFlush = new CopyOnWriteArrayList<>();
    memory.refuse(
        row -> {
          isFlushing.countDown();
          await().pollDelay(Duration.ofMillis(700)).until(() -> true); // The server is slow.
          stagesAtTheEndOfAFlush.add(memory.stagesLeft());
          return false;
        });
    var write =
        CompletableFuture.runAsync(
            () -> {
              spark.sparkContext().setJobGroup("cancelled", "", false);
              overwriting(ids(0, 1)).save();
            },
            task -> new Thread(task).start());
    await().pollInterval(Duration.ofMillis(5)).until(() -> isFlushing.getCount() == 0);
    spark.sparkContext().cancelJobGroup("cancelled");
    assertThatThrownBy(write::join).hasMessageContaining("cancelled");
    assertThat(stagesAtTheEndOfAFlush).containsExactly(1);
    assertThat(stored()).containsExactly(100L, 101L);
  }

  @Test
  void aCleanUpWhoseLinkBreaksIsTriedAgain() {
    AtomicInteger commitsSince = new AtomicInteger();
    memory.beforeCommit(
        () -> {
          if (stored().contains(0L) && commitsSince.incrementAndGet() == 1) {
            throw new TransientException("the link is lost");
          }
        });
    assertThat(Warnings.during(() -> overwriting(ids(0, 1)).save())).doesNotContain("left behind");
    assertThat(commitsSince).hasValueGreaterThan(1);
  }
}
