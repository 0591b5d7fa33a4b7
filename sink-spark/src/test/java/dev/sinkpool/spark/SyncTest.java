package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.sql.DriverManager;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.apache.spark.api.java.function.MapFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SaveMode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** The option {@code mode = sync}, and the calls that return counts. */
class SyncTest extends DataSourceFixture {
  private void create() {
    postgres.execute(
        "create table " + table + " (id bigint primary key, v int, own int default 7)",
        "insert into " + table + " values (0, 0, 0), (1, 0, 1), (9, 0, 9)");
  }

  private static Dataset<Row> snapshot() {
    return spark.range(0, 3, 1, 2).selectExpr("id", "int(id) v");
  }

  private WriteResult sync(Dataset<Row> rows, String... more) {
    Map<String, String> options = options(more);
    options.put("mode", "sync");
    return Sinkpool.write(rows, options);
  }

  private List<String> tablesLike(String pattern) {
    return postgres.rows(
        "select relname from pg_class where relkind = 'r' and relname like '" + pattern + "'");
  }

  @ParameterizedTest
  @EnumSource(names = {"Append", "Overwrite"})
  void aSyncIsTheSameUnderEitherSaveMode(SaveMode mode) {
    create();

    assertThat(Sinkpool.write(snapshot(), mode, options("mode=sync")))
        .isEqualTo(new WriteResult(3, 0, 1L, 1L, 1L, 1L));
    assertThat(rows()).containsExactly("0|0|0", "1|1|1", "2|2|7");
    assertThat(tablesLike("sinkpool_stage%")).isEmpty();
  }

  @Test
  void anyWriteGivesTheCountsThatAreKnown() {
    assertThat(Sinkpool.write(snapshot(), options("key=id")))
        .isEqualTo(new WriteResult(3, 0, 3L, 0L, 0L, 0L));
    assertThat(Sinkpool.write(snapshot(), options("mode=upsert")))
        .isEqualTo(new WriteResult(3, 0, null, null, null, null));
    assertThat(
            Sinkpool.write(
                spark.sql("values (1, 5), (7, 7) t(id, v)"), options("mode=update", "atomic=true")))
        .isEqualTo(new WriteResult(2, 0, 0L, 1L, 0L, 1L));
    assertThat(Sinkpool.write(snapshot(), SaveMode.Ignore, options()).written()).isZero();
  }

  @Test
  void aDryRunMakesNoTableNoColumnNoDeadLetterAndNoEntryInTheLedger() {
    String[] job = {
      "txnAppId=nightly",
      "txnVersion=1",
      "dead-letter-table=" + table + "_bad",
      "mergeSchema=true",
      "key=id",
      "dry-run=true"
    };
    Dataset<Row> rows = spark.sql("values (0, '0'), (1, 'x'), (2, '2') t(id, v)");
    assertThatThrownBy(() -> sync(rows, job)).hasMessageContaining("there is no table");
    create();
    assertThatThrownBy(() -> sync(rows.selectExpr("*", "1 more"), job))
        .hasMessageContaining("no writable column for more");

    WriteResult counted = sync(rows, job);

    assertThat(tablesLike(table + "%")).containsExactly(table);
    assertThat(rows()).containsExactly("0|0|0", "1|0|1", "9|0|9");
    assertThat(sync(rows, Arrays.copyOf(job, 5)))
        .isEqualTo(counted)
        .isEqualTo(new WriteResult(2, 1, 1L, 0L, 1L, 1L));
    assertThat(sync(snapshot(), Arrays.copyOf(job, 5)))
        .as("the same version")
        .isEqualTo(new WriteResult(0, 0, 0L, 0L, 0L, 0L));
    assertThat(rows()).containsExactly("0|0|0", "1|0|1", "2|2|7");
  }

  @Test
  void rowsThatTheTableRefusesCountTowardsTheLimits() {
    create();
    postgres.execute("alter table " + table + " add check (v < 1)");
    String letters = "dead-letter-dir=" + directory;

    assertThatThrownBy(() -> sync(snapshot(), letters, "rejects.max-count=1"))
        .hasMessageContainingAll("rejects.max-count", "check constraint");
    assertThat(rows()).hasSize(3).contains("9|0|9");
    assertThat(sync(snapshot(), letters).rejected()).isEqualTo(2);
    assertThat(lettersIn(directory))
        .containsExactlyInAnyOrder("{\"id\":1,\"v\":1}", "{\"id\":2,\"v\":2}");
  }

  @Test
  void theCountsSurviveALostReply() throws IOException {
    create();
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("sinkpool_kind", "COMMIT");

      assertThat(sync(snapshot(), "url=" + postgres.urlAt(proxy.port())))
          .isEqualTo(new WriteResult(3, 0, 1L, 1L, 1L, 1L));
      assertThat(proxy.cutsMade()).isEqualTo(1);
    }
  }

  @Test
  void onlyTheSlicesThatTheRowsHoldAreSynced() {
    create();
    postgres.execute("insert into " + table + " values (5, 1, 5)");

    sync(snapshot().where("id = 1"), "partition-by=v", "partitionOverwriteMode=dynamic");

    assertThat(rows()).containsExactly("0|0|0", "1|1|1", "9|0|9");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      append    | dry-run=true                           | only mode = sync has that, so nothing is written
      overwrite | max-deleted=0.1                        | only mode = sync has that
      append    | mode=sync; max-deleted=50              | from 0 to 1
      append    | mode=sync; soft-delete=own             | must be a boolean, or a time
      append    | mode=sync; soft-delete=own; missing=keep | give only one of them
      append    | mode=sync; atomic=false                | always atomic
      append    | mode=sync; key=v                       | no unique index
      append    | mode=sync; delete-when.field=v         | filter those out
      append    | mode=sync; dry-run=true; after-sql=select 1 | cannot tell what before-sql
      overwrite | mode=sync; overwriteSchema=true        | keeps the table's columns
      ignore    | mode=sync                              | would sync no table that exists
      overwrite | mode=update                            | would remove all rows
      overwrite | mode=upsert                            | would wipe own in every row
      append    | insert-only=v                          | only an upsert
      """)
  void whatCannotBeMeantIsRefused(String mode, String options, String why) {
    create();

    assertThatThrownBy(() -> writer(snapshot(), options.split("; ")).mode(mode).save())
        .hasMessageContaining(why);
    assertThat(rows()).containsExactly("0|0|0", "1|0|1", "9|0|9");
  }

  @Test
  void aQuerySyncsItsCompleteResultAndNoSingleBatch() throws Exception {
    create();
    Dataset<Row> counts =
        idsWith(0, 5).selectExpr("id % 2 id").groupBy("id").count().toDF("id", "v");

    assertThatThrownBy(
            () -> stream(counts.writeStream().outputMode("update"), options("mode=sync")))
        .hasMessageContaining("use the output mode complete");
    stream(counts.writeStream().outputMode("complete"), options("mode=sync"));

    assertThat(rows()).containsExactly("0|3|0", "1|2|1");
  }

  private Map<String, WriteResult> family(Dataset<Row> lines, Runnable last, String... shared) {
    return Sinkpool.transaction(
        options(shared),
        tx -> {
          tx.write(lines, Map.of("dbtable", table + "_lines"));
          tx.write(snapshot(), Map.of("mode", "sync"));
          tx.write(
              spark.sql("select 1 run"), SaveMode.Overwrite, Map.of("dbtable", table + "_runs"));
          last.run();
        });
  }

  @Test
  void aTransactionWritesAllOfItsTablesOrNone() {
    create();
    postgres.execute("create table " + table + "_lines (id bigint references " + table + ")");
    String after = "after-sql=update " + table + " set own = own + 100 where id = 0";

    assertThatThrownBy(
            () ->
                family(
                    spark.range(3).toDF(),
                    () -> {
                      throw new IllegalStateException("own");
                    }))
        .hasMessage("own");
    assertThatThrownBy(() -> family(spark.range(4).toDF(), () -> {}))
        .hasMessageContaining("_lines refuses a row");
    assertThat(rows()).containsExactly("0|0|0", "1|0|1", "9|0|9");
    assertThat(tablesLike(table + "%")).hasSize(2);

    Map<String, WriteResult> results =
        family(spark.range(3).toDF(), () -> {}, "txnAppId=nightly", "txnVersion=1", after);
    Map<String, WriteResult> again =
        family(spark.range(3).toDF(), () -> {}, "txnAppId=nightly", "txnVersion=1", after);

    assertThat(results.keySet()).containsExactly(table + "_lines", table, table + "_runs");
    assertThat(results.values()).extracting(WriteResult::inserted).containsExactly(3L, 1L, 1L);
    assertThat(again.values()).extracting(WriteResult::written).containsOnly(0L);
    assertThat(rows()).containsExactly("0|0|100", "1|1|1", "2|2|7");
    assertThat(postgres.number("select count(*) from " + table + "_lines")).isEqualTo(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      user=other              | URL, login or timeouts
      dry-run=true            | either all writes are dry runs
      dbtable=public.$t       | twice; unite
      """)
  void aTransactionRefusesWritesThatDoNotFitTogether(String option, String why) {
    create();

    assertThatThrownBy(
            () ->
                Sinkpool.transaction(
                    options("mode=sync", "key=id"),
                    tx -> {
                      tx.write(snapshot(), Map.of());
                      tx.write(
                          snapshot(),
                          options("dbtable=" + table + "_other", option.replace("$t", table)));
                    }))
        .hasMessageContaining(why);
    assertThat(rows()).containsExactly("0|0|0", "1|0|1", "9|0|9");
  }

  @Test
  void tenOverwritesFromThreadsTakeTurnsOnTheDriversConnections() throws Exception {
    String sessions = "select count(*) from pg_stat_activity where usename = '" + table + "'";
    String url = "url=" + postgres.urlWithPassword(table);
    ExecutorService threads = Executors.newFixedThreadPool(10);
    List<Future<?>> writes =
        IntStream.range(0, 10)
            .<Future<?>>mapToObj(
                i ->
                    threads.submit(
                        () ->
                            writer(snapshot(), url, "dbtable=" + table + "_" + i)
                                .mode("overwrite")
                                .save()))
            .toList();
    threads.shutdown();
    long most = 0;
    while (!threads.isTerminated()) {
      most = Math.max(most, postgres.number(sessions));
    }
    for (Future<?> write : writes) {
      write.get();
    }

    assertThat(most).isBetween(1L, spark.sparkContext().defaultParallelism() + 3L);
  }

  @Test
  void oneWriterLocksNothingWhileSparkComputes() {
    create();
    String url = postgres.url();
    String locks =
        "select count(*) from pg_locks where mode = 'ExclusiveLock' and relation = '"
            + table
            + "'::regclass";
    Dataset<Row> rows =
        spark
            .range(0, 2, 1, 1)
            .map(
                (MapFunction<Long, Long>)
                    id -> {
                      try (var connection = DriverManager.getConnection(url)) {
                        return id + 10 * Long.parseLong(SqlServer.rows(connection, locks).get(0));
                      }
                    },
                Encoders.LONG())
            .toDF("id");

    writer(rows, "before-sql=set local work_mem = '8MB'").mode("overwrite").save();

    assertThat(rows()).containsExactly("0|null|7", "1|null|7");
  }
}
