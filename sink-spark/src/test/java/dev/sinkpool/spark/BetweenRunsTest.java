package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import java.util.stream.LongStream;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * An exactly-once write of three batches fails at a seeded point, and its user changes one thing.
 * The second run must end with every row once, or stop with advice that leads there. Other cases:
 * {@code -Dbetween.seed=N}.
 */
@Timeout(120)
class BetweenRunsTest extends DataSourceFixture {
  private static final int BATCHES = 3;
  private static final int ROWS = 60;

  enum Kind {
    JOB,
    QUERY,
    JOB_IN_FOREACH_BATCH
  }

  enum Failure {
    BAD_ROW,
    TOO_MANY_REJECTS,
    DEATH_AFTER_THE_COMMIT
  }

  enum Change {
    KEY_VALUES,
    KEY_TYPE,
    PARTITIONING,
    SPREAD_BY,
    WRITERS,
    FROM_DRIVER,
    TABLE_DROPPED,
    TABLE_MADE_ANEW,
    TABLE_WIDENED,
    CHECKPOINT_OLDER,
    CHECKPOINT_DELETED
  }

  private final Map<String, String> settings = new HashMap<>();
  private Random random;
  private Kind kind;
  private String key = "int(id % 23) k";
  private UnaryOperator<Dataset<Row>> shape = rows -> rows;
  private int firstVersion;

  static LongStream few() {
    return LongStream.range(0, Change.values().length)
        .map(n -> n + Long.getLong("between.seed", 0));
  }

  static LongStream many() {
    return LongStream.range(100, 220).map(n -> n + Long.getLong("between.seed", 0));
  }

  @Tag("slow")
  @ParameterizedTest
  @MethodSource("few")
  void eachChangeEndsWithEveryRowOnce(long seed) throws Exception {
    random = new Random(new SplittableRandom(seed).nextLong());
    Change change = Change.values()[(int) (seed % Change.values().length)];
    // A query with a new checkpoint is a new query, and by design writes its source again.
    kind =
        change == Change.CHECKPOINT_DELETED
            ? Kind.JOB_IN_FOREACH_BATCH
            : change == Change.CHECKPOINT_OLDER
                ? any(Kind.QUERY, Kind.JOB_IN_FOREACH_BATCH)
                : any(Kind.values());
    settings.putAll(
        options(
            "guarantee=exactly-once",
            "name=first",
            "txnAppId=first",
            "numPartitions=" + any(2, 4, 7)));
    if (random.nextInt(4) > 0) {
      settings.put("spread-by", "k");
    }
    Failure failure = random.nextBoolean() ? Failure.BAD_ROW : any(Failure.values());
    int failed = random.nextInt(BATCHES);
    System.out.println(
        List.of(seed, kind, settings.keySet(), failure, "in batch " + failed, change));
    failIn(failed, failure);

    String keyBefore = key;
    make(change);
    List<String> before = change == Change.TABLE_DROPPED ? List.of() : rows();
    Throwable stop = catchThrowable(() -> runUpTo(BATCHES));
    if (stop != null) {
      boolean isGone = postgres.number("select count(to_regclass('" + table + "'))") == 0;
      assertThat(isGone ? List.<String>of() : rows()).as(stop.getMessage()).isEqualTo(before);
      follow(stop.getMessage(), failed, keyBefore);
      runUpTo(BATCHES);
    }

    assertThat(counts()).isEqualTo(BATCHES * ROWS + "|" + BATCHES * ROWS);
  }

  @Tag("exhaustive")
  @ParameterizedTest
  @MethodSource("many")
  void soDoManyMore(long seed) throws Exception {
    eachChangeEndsWithEveryRowOnce(seed);
  }

  private void failIn(int batch, Failure failure) throws Exception {
    createTable();
    Files.createDirectory(directory.resolve("checkpoint"));
    for (int whole = 1; whole <= batch; whole++) {
      runUpTo(whole);
      if (whole == 1) {
        FileUtils.copyDirectory(file("checkpoint"), file("older"));
      }
    }
    if (failure == Failure.DEATH_AFTER_THE_COMMIT) {
      runUpTo(batch + 1);
      if (kind != Kind.JOB) {
        forgetCommit(batch);
      }
      return;
    }
    int bad = batch * ROWS + random.nextInt(ROWS - 20);
    int count = failure == Failure.BAD_ROW ? 1 : 20;
    postgres.execute(
        "alter table %s add constraint flaw check (id not between %d and %d)"
            .formatted(table, bad, bad + count - 1));
    if (failure == Failure.TOO_MANY_REJECTS) {
      settings.putAll(
          Map.of("dead-letter-dir", directory + "/rejected", "rejects.tolerated", "19"));
    }
    assertThatThrownBy(() -> runUpTo(batch + 1)).hasStackTraceContaining("flaw");
    postgres.execute("alter table " + table + " drop constraint flaw");
  }

  private void make(Change change) throws IOException {
    switch (change) {
      case KEY_VALUES ->
          key = any("int(id % 29) k", "int(if(id % 23 = 0, 5, id % 23)) k", "int(null) k");
      case KEY_TYPE -> key = any("bigint", "string", "double", "smallint") + "(id % 23) k";
      case PARTITIONING -> shape = rows -> rows.repartition(5);
      case SPREAD_BY ->
          settings.compute("spread-by", (name, was) -> was == null ? "k" : any("id", "id,k", null));
      case WRITERS -> settings.put("numPartitions", any("1", "3", "8"));
      case FROM_DRIVER -> settings.put("write-from", "driver");
      case TABLE_DROPPED -> postgres.execute("drop table " + table);
      case TABLE_MADE_ANEW -> {
        postgres.execute("drop table " + table);
        createTable();
      }
      case TABLE_WIDENED -> {
        settings.put("unknown-fields", "add-column");
        shape = rows -> rows.selectExpr("*", "rand() noise");
      }
      case CHECKPOINT_OLDER, CHECKPOINT_DELETED -> {
        if (change == Change.CHECKPOINT_DELETED || file("older").exists()) {
          FileUtils.moveDirectory(file("checkpoint"), file("newest"));
        }
        if (change == Change.CHECKPOINT_OLDER && file("older").exists()) {
          FileUtils.moveDirectory(file("older"), file("checkpoint"));
        }
      }
    }
  }

  /** Does what the message says, and nothing else. */
  private void follow(String advice, int failed, String keyBefore) throws Exception {
    System.out.println(advice);
    if (advice.contains("Finish it with those columns as they were") && random.nextBoolean()) {
      key = keyBefore;
    } else if (advice.contains(
        "Or delete its rows from the table, and go on from it under another")) {
      postgres.execute("delete from " + table + " where id >= " + failed * ROWS);
      settings.put(advice.contains("another txnAppId") ? "txnAppId" : "name", "second");
      firstVersion = failed;
    } else if (advice.contains("To fill it from the start of the source, use a new checkpoint")) {
      FileUtils.deleteDirectory(file("checkpoint"));
      settings.put("txnAppId", advice.contains("and another txnAppId") ? "second" : "first");
    } else {
      assertThat(advice).contains("Put the newest checkpoint back");
      FileUtils.deleteDirectory(file("checkpoint"));
      FileUtils.moveDirectory(file("newest"), file("checkpoint"));
    }
  }

  /** A job runs all its versions again. A query finds the files that are new, as one batch. */
  private void runUpTo(int batches) throws Exception {
    for (int batch = firstVersion; batch < batches; batch++) {
      if (kind == Kind.JOB) {
        saveVersion(spark.range((long) batch * ROWS, (batch + 1L) * ROWS).toDF(), batch);
      } else if (!file("in/from" + batch * ROWS).exists()) {
        var unused = idsWith(batch * ROWS, (batch + 1) * ROWS);
      }
    }
    if (kind == Kind.JOB_IN_FOREACH_BATCH) {
      forEachBatch(ids(), this::saveVersion);
    } else if (kind == Kind.QUERY) {
      Map<String, String> options = new HashMap<>(settings);
      options.remove("txnAppId");
      stream(query(ids()).writeStream(), options);
    }
  }

  private void saveVersion(Dataset<Row> ids, long version) {
    query(ids)
        .write()
        .format("sinkpool")
        .options(settings)
        .option("txnVersion", version)
        .mode("append")
        .save();
  }

  private Dataset<Row> query(Dataset<Row> ids) {
    return shape.apply(ids.selectExpr("id", key));
  }

  private void createTable() {
    postgres.execute("create table " + table + " (id int, k numeric)");
  }

  private File file(String name) {
    return directory.resolve(name).toFile();
  }

  @SafeVarargs
  private <V> V any(V... choices) {
    return choices[random.nextInt(choices.length)];
  }
}
