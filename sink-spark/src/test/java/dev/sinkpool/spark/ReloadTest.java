package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.sql.DriverManager;
import java.sql.Statement;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Overwrites and atomic appends through the data source. */
@Tag("slow")
@Timeout(120)
class ReloadTest extends DataSourceFixture {
  private static final AtomicInteger CALLS = new AtomicInteger();
  @AutoClose private static MariaDbServer mariaDb;

  @BeforeAll
  static void startMariaDb() throws IOException {
    mariaDb = new MariaDbServer();
  }

  static Stream<Named<SqlServer>> servers() {
    return Stream.of(Named.of("PostgreSQL", postgres), Named.of("MariaDB", mariaDb));
  }

  private void sql(SqlServer server, String... statements) {
    server.execute(
        Stream.of(statements).map(sql -> sql.replace("$t", table)).toArray(String[]::new));
  }

  private List<String> select(SqlServer server, String query) {
    return server.rows(query.replace("$t", table));
  }

  private String identity() {
    return select(postgres, "select '$t'::regclass::oid").get(0);
  }

  @AfterEach
  void leavesNoStage() {
    servers()
        .forEach(
            server ->
                assertThat(
                        server
                            .getPayload()
                            .rows(
                                "select table_name from information_schema.tables where table_name like 'sinkpool\\_stage%'"))
                    .isEmpty());
  }

  @Test
  void tasksStageSideBySideAndOneThatIsRepeatedStagesNothingTwice() throws IOException {
    sql(postgres, "create table $t (id bigint)", "insert into $t values (-1)");
    String before = identity();
    CALLS.set(0);
    spark
        .udf()
        .register(
            "together",
            (UDF1<Long, Long>)
                id -> {
                  CALLS.incrementAndGet();
                  await().until(() -> CALLS.get() >= 3);
                  return id;
                },
            DataTypes.LongType);
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("COPY", "COMMIT");
      save(
          "select together(id) id from range(0, 30, 1, 3)",
          "overwrite",
          "url=" + postgres.urlAt(proxy.port()));
      assertThat(proxy.cutsMade()).isOne();
    }
    assertThat(counts()).isEqualTo("30|30");
    assertThat(identity()).isNotEqualTo(before);
  }

  @Test
  void aWriteThatEndsBeforeItKnowsTheFateOfItsCommitSaysSo() throws IOException {
    sql(postgres, "create table $t (id bigint)");
    try (var proxy = new FaultProxy(postgres.port())) {
      Consumer<String> append =
          statement ->
              save(
                  "select id from range(0, 30, 1, 3)",
                  "append",
                  "url=" + postgres.urlAt(proxy.port()),
                  "atomic=true",
                  "retry.give-up-after=0s",
                  "after-sql=" + statement);
      assertThatThrownBy(() -> append.accept("select 1 / 0"))
          .hasMessageContaining("division by zero")
          .hasMessageNotContaining("see whether");

      proxy.cutReplyTo("last word", "COMMIT");
      assertThatThrownBy(() -> append.accept("select 'last word'"))
          .hasMessageContaining("see whether the table has the rows");
    }
    assertThat(counts()).isEqualTo("30|30");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void replaceWhereReplacesWhatSparkWouldChoose(SqlServer server) {
    Dataset<Row> old =
        spark.sql(
            "select int(id) id, if(id = 5, null, date '2024-02-27' + int(id)) day, element_at(array('a', 'A', 'ab', 'b', 'é', null), int(id) + 1) name, id % 2 = 0 even, timestamp '2024-03-01 23:00' + make_dt_interval(0, int(id)) at, cast(id / 4 as decimal(4, 2)) price from range(6)");
    for (String predicate :
        List.of(
            "day = '2024-02-29'",
            "DAY between '2024-02-28' and '2024-03-01' and not even",
            "day <> '2024-02-29' or name is null",
            "not (day <=> date '2024-02-27')",
            "name in ('a', 'x')",
            "name like 'a%'",
            "'a' < name",
            "id in (1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21)",
            "even",
            "to_date(at) = '2024-03-02'",
            "price > 0.499",
            "id > 2.5",
            "true",
            "1 = 2")) {
      writer(old, "url=" + server.url()).mode("overwrite").save();
      writer(old.limit(0), "url=" + server.url(), "replaceWhere=" + predicate)
          .mode("overwrite")
          .save();
      assertThat(select(server, "select id from $t order by 1"))
          .as(predicate)
          .isEqualTo(
              old.where("(" + predicate + ") is not true")
                  .selectExpr("string(id)")
                  .as(Encoders.STRING())
                  .collectAsList());
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=1", "write-from=driver", "mode=upsert"})
  void aDynamicOverwriteReplacesTheSlicesThatItHolds(String option) {
    sql(
        postgres,
        "create table $t (id int primary key, day date, zone text)",
        "insert into $t values (1, '2024-03-01', 'eu'), (2, '2024-03-01', 'us'), (3, '2024-03-02', 'us'), (4, null, 'eu')");
    String repeated = option.startsWith("mode") ? ", (5, null, 'eu')" : "";
    writer(
            spark.sql(
                "select * from values (3, '2024-03-01', 'eu'), (1, '2024-03-02', 'us'), (5, null, 'eu')"
                    + repeated
                    + " t (id, Day, zone)"),
            "partitionOverwriteMode=dynamic",
            option)
        .mode("overwrite")
        .partitionBy("day", "zone")
        .save();
    assertThat(rows())
        .containsExactly("1|2024-03-02|us", "2|2024-03-01|us", "3|2024-03-01|eu", "5|null|eu");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void overwriteSchemaKeepsWhatStillFits(SqlServer server) {
    String url = "url=" + server.url();
    sql(
        server,
        "create table $t (id int primary key, price int, gone int, n int not null default 7, check (n > 0))",
        "create index $t_by_price on $t (price)",
        "create index $t_by_gone on $t (gone)",
        "insert into $t values (0, 0, 0, 1)");
    String rows = "select 1.5 price, 1 id, 2 n, '00501' zip";

    assertThatThrownBy(
            () -> save(rows + " union all " + rows, "overwrite", url, "overwriteSchema=true"))
        .hasMessageContaining("stays as it was");
    assertThat(select(server, "select * from $t")).containsExactly("0|0|0|1");
    assertThat(Warnings.during(() -> save(rows, "overwrite", url, "overwriteSchema=true")))
        .contains(table + "_by_gone")
        .doesNotContain("_by_price");

    sql(
        server,
        "insert into $t (id, price, zip) values (2, 0, 'z')",
        "create view $t_view as select * from $t");
    assertThat(select(server, "select * from $t order by id"))
        .containsExactly("1.5|1|2|00501", "0.0|2|7|z");
    assertThatThrownBy(() -> sql(server, "insert into $t (id, price, zip) values (2, 0, 'z')"))
        .hasMessageMatching("(?is).*duplicate.*");
    assertThatThrownBy(() -> sql(server, "insert into $t values (0, 3, 0, 'z')"))
        .hasMessageMatching("(?is).*constraint.*");
    save(rows, "overwrite", url, "overwriteSchema=true");
    assertThat(select(server, "select id from $t_view")).containsExactly("1");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void aTextThatGetsAnotherTypeKeepsItsCollation(SqlServer server) {
    String collation = server instanceof PostgresServer ? "\"POSIX\"" : "utf8mb4_bin";
    sql(server, "create table $t (v varchar(1) collate " + collation + ", gone int)");
    assertThat(
            Warnings.during(
                () ->
                    save(
                        "select 'longer' v",
                        "overwrite",
                        "url=" + server.url(),
                        "overwriteSchema=true")))
        .contains("v (", "gone (");
    assertThat(
            select(
                server,
                "select v, collation_name from $t, information_schema.columns where table_name = '$t'"))
        .containsExactly("longer|" + collation.replace("\"", ""));
  }

  @Test
  void aTextThatOverwriteSchemaMakesCanBeJoinedWithItsNeighbours() {
    sql(
        mariaDb,
        "create table $t (old char(1) collate utf8mb3_unicode_ci) collate utf8mb4_unicode_ci",
        "create table $t_other (c char(1)) collate utf8mb4_unicode_ci",
        "insert into $t_other values ('a')");

    save("select 'a' old, 'a' c", "overwrite", "url=" + mariaDb.url(), "overwriteSchema=true");

    assertThat(select(mariaDb, "select old from $t join $t_other o on o.c = $t.c and o.c = old"))
        .containsExactly("a");
  }

  @Test
  void overwriteSchemaTakesTxnAppIdOnlyWhereItsSwapCommitsWithTheLedger() {
    String url = "url=" + mariaDb.url();
    String[] once = {"overwriteSchema=true", "txnAppId=a", "txnVersion=1"};
    sql(postgres, "create table $t (id int)");
    sql(mariaDb, "create table $t (id int)", "insert into $t values (0)");

    save("select 1 id, 'a' v", "overwrite", once);
    save("select 2 id, 'b' w", "overwrite", once);

    assertThat(rows()).containsExactly("1|a");
    assertThatThrownBy(
            () -> save("select 1 id, 'a' v", "overwrite", url, once[0], once[1], once[2]))
        .hasMessageContainingAll("overwriteSchema cannot", "txnAppId");
    assertThat(select(mariaDb, "select * from $t")).containsExactly("0");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void aRowThatBreaksACheckIsADeadLetterUnderOverwriteSchemaToo(SqlServer server) {
    sql(server, "create table $t (v varchar(3) check (v <> 'no'), n int, check (n > 0))");

    assertThat(
            Warnings.during(
                () ->
                    save(
                        "select * from values ('no', 1L), ('yes', 0L), ('yes', 2L) t (v, n)",
                        "overwrite",
                        "url=" + server.url(),
                        "overwriteSchema=true",
                        "dead-letter-dir=" + directory,
                        "rejects.max-share=1")))
        .contains("2 of 3 rows");

    assertThat(select(server, "select * from $t")).containsExactly("yes|2");
    assertThatThrownBy(() -> sql(server, "insert into $t values ('no', 1)"))
        .hasMessageMatching("(?is).*constraint.*");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void aKeyReplacesThePrimaryOneOnlyIfItIsNewAndThenWithAWarning(SqlServer server) {
    String url = "url=" + server.url();
    sql(server, "create table $t (id int primary key, mail varchar(9) unique, n int)");

    save(
        "select 1 id, 'a' mail, 1L n",
        "overwrite",
        url,
        "overwriteSchema=true",
        "mode=upsert",
        "key=mail");

    assertThatThrownBy(() -> sql(server, "insert into $t values (1, 'b', 2)"))
        .hasMessageMatching("(?is).*duplicate.*");
    assertThat(
            Warnings.during(
                () -> save("select 1 id, 1 n", "overwrite", url, "overwriteSchema=true", "key=n")))
        .contains("replaces the primary key [id] by [n]");
  }

  @Test
  void aKeyThatOverwriteSchemaKeepsIsNotShortened() {
    sql(mariaDb, "create table $t (v varchar(500) primary key)");

    save(
        "select repeat('a', 300) v, 1 n",
        "overwrite",
        "url=" + mariaDb.url(),
        "overwriteSchema=true");

    assertThat(select(mariaDb, "select length(v) from $t")).containsExactly("300");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void aColumnKeepsEachCharacterOfItsDefault(SqlServer server) {
    sql(
        server,
        "create table $t (a varchar(9) not null default 'é😭', b varchar(9) default 'I''d?')");

    save(
        "select 'x' a, 'y' b, 1 n",
        "overwrite",
        "url=" + server.url(),
        "overwriteSchema=true",
        "createTableColumnTypes=a varchar(9), b varchar(9)");

    sql(server, "insert into $t (n) values (2)");
    assertThat(select(server, "select a, b from $t where n = 2")).containsExactly("é😭|I'd?");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void aColumnKeepsItsOwnCheckUnlessThatNamesADroppedOne(SqlServer server) {
    sql(server, "create table $t (lo int, hi int check (hi > lo), n int check (n > 0))");

    assertThat(
            Warnings.during(
                () ->
                    save(
                        "select 1 hi, 2 n",
                        "overwrite",
                        "url=" + server.url(),
                        "overwriteSchema=true")))
        .containsIgnoringCase("check");

    assertThat(select(server, "select * from $t")).containsExactly("1|2");
    assertThatThrownBy(() -> sql(server, "insert into $t values (1, 0)"))
        .hasMessageMatching("(?is).*constraint.*");
  }

  @Test
  void overwriteSchemaMovesTheSequenceThatItKeeps() {
    sql(postgres, "create table $t (id serial)");

    save("select 7 id, 2 n", "overwrite", "overwriteSchema=true");

    assertThat(postgres.rows("insert into " + table + " (n) values (0) returning id"))
        .containsExactly("8");
  }

  @Test
  void overwriteSchemaKeepsHowAColumnIsStoredAndWhatItsCheckMeans() {
    sql(
        postgres,
        "create table $t (v text constraint $t_filled check (v <> '')) with (toast.autovacuum_enabled = false)",
        "alter table $t alter v set storage external, alter v set compression pglz",
        "comment on constraint $t_filled on $t is 'why'");

    save("select 'a' v, 1 n", "overwrite", "overwriteSchema=true");

    assertThat(
            select(
                postgres,
                "select attstorage, attcompression, obj_description(oid, 'pg_constraint') from pg_attribute, pg_constraint where attrelid = conrelid and attname = 'v' and conname = '$t_filled'"))
        .containsExactly("e|p|why");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "alter table $t add primary key (v) with (fillfactor = 50) | _pkey",
        "create index $t_i on $t (lower(v)); alter index $t_i alter 1 set statistics 9 | _i",
        "create role $t; grant select on $t to $t with grant option; set role $t; grant select on $t to public; reset role | some setting",
        "create role $t; grant select (v) on $t to $t with grant option; set role $t; grant select (v) on $t to public; reset role | grants",
        "alter table $t add check (v <> '') not valid | NOT VALID"
      })
  void overwriteSchemaIsRefusedWhereASettingWouldBeLost(String setting, String words) {
    sql(postgres, "create table $t (v varchar)", "insert into $t values ('old')", setting);

    assertThatThrownBy(() -> save("select 'a' v, 1 n", "overwrite", "overwriteSchema=true"))
        .hasMessageContainingAll("overwriteSchema cannot", words);
    assertThat(rows()).containsExactly("old");
  }

  @Test
  void overwriteSchemaIsRefusedUnderAView() {
    sql(
        postgres,
        "create table $t (id int)",
        "insert into $t values (0)",
        "create view $t_view as table $t");
    assertThatThrownBy(() -> save("select 'a' id", "overwrite", "overwriteSchema=true"))
        .hasMessageContaining("view " + table + "_view depends on it");
    assertThat(rows()).containsExactly("0");
  }

  @ParameterizedTest(autoCloseArguments = false)
  @MethodSource("servers")
  void anAtomicUpsertShowsWholeOrNotAtAllAndItsStatementsRunOnce(SqlServer server) {
    sql(
        server,
        "create table $t (id int primary key, v int check (v >= 0), kept int)",
        "insert into $t values (1, 1, 1)",
        "create table $t_log (n int)");
    String[] options = {
      "url=" + server.url(),
      "mode=increment",
      "txnAppId=a",
      "txnVersion=1",
      "postActions=insert into " + table + "_log select count(*) from " + table
    };
    assertThatThrownBy(() -> save("select id, 2 - id v from range(0, 4, 1, 4)", "append", options))
        .isInstanceOf(BadRecordException.class);
    assertThat(select(server, "select * from $t")).containsExactly("1|1|1");
    for (int run = 0; run < 2; run++) {
      save("select id, 5 v from range(0, 3, 1, 3)", "append", options);
    }
    assertThat(select(server, "select * from $t order by 1"))
        .containsExactly("0|5|null", "1|6|1", "2|5|null");
    assertThat(select(server, "select * from $t_log")).containsExactly("3");
  }

  @Test
  void rowsThatOnlyTheRealTableRefusesAreDeadLettersAndNoLetterIsDoubled() {
    sql(postgres, "create table $t (id int primary key check (id >= 0))");
    save(
        "select * from values (1), (-1), (2), (1) t (id)",
        "overwrite",
        "dead-letter-table=" + table + "_bad");
    assertThat(rows()).containsExactly("1", "2");
    assertThat(select(postgres, "select record from $t_bad"))
        .containsExactlyInAnyOrder("{\"id\":-1}", "{\"id\":1}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"write-from=executors", "write-from=driver"})
  void theLimitsOnRejectsAreForTheWholeLoad(String from) {
    sql(postgres, "create table $t (id int check (id >= 0))", "insert into $t values (7)");
    String[] options = {
      from, "dead-letter-dir=" + directory, "rejects.tolerated=1", "rejects.max-share=0.3"
    };
    assertThatThrownBy(() -> save("select id from range(-4, 4, 1, 4)", "overwrite", options))
        .hasMessageContaining("rejects.max-share");
    assertThatThrownBy(
            () -> save("select id from range(-50, 0, 1, 2)", "overwrite", from, options[1]))
        .hasMessageContaining("all 50 records");
    assertThat(rows()).containsExactly("7");
    save("select id from range(-2, 6, 1, 4)", "overwrite", options);
    assertThat(counts()).isEqualTo("6|6");
  }

  @Test
  void theUsersOwnStatementCanBeAtomicToo() {
    sql(postgres, "create table $t (id bigint check (id < 9))", "insert into $t values (-1)");
    Consumer<Integer> write =
        count ->
            spark
                .range(0, count, 1, 3)
                .write()
                .format("sinkpool")
                .mode("append")
                .options(
                    Map.of(
                        "url",
                        postgres.url(),
                        "mode",
                        "statement",
                        "sql",
                        "insert into " + table + " values (?)",
                        "parameters",
                        "id",
                        "preactions",
                        "delete from " + table))
                .save();
    assertThatThrownBy(() -> write.accept(10)).isInstanceOf(BadRecordException.class);
    assertThat(rows()).containsExactly("-1");
    write.accept(3);
    assertThat(rows()).containsExactly("0", "1", "2");
  }

  @Test
  void aSwapIsNoNewTableForTheLedger() {
    save("select 1 id", "append", "txnAppId=a", "txnVersion=1");
    save("select 2 id", "overwrite");
    save("select 3 id where false", "overwrite");
    assertThatThrownBy(() -> save("select 1 id", "append", "txnAppId=a", "txnVersion=1"))
        .hasMessageContaining("was written before");
  }

  @Test
  void sortedRowsAreNumberedInTheirOrder() {
    sql(postgres, "create table $t (n serial, id int)");
    save("select id from range(0, 300, 1, 3) distribute by id % 7", "overwrite");
    save("select id from range(0, 300, 1, 3) order by -id", "overwrite");
    assertThat(select(postgres, "select distinct n + id from $t")).containsExactly("600");
  }

  @Test
  void aStageThatIsLostIsFilledAgain() {
    sql(postgres, "create table $t (id bigint)");
    String url = postgres.url();
    CALLS.set(0);
    spark
        .udf()
        .register(
            "harmful",
            (UDF1<Long, Long>)
                id -> {
                  if (CALLS.getAndIncrement() == 0) {
                    try (var connection = DriverManager.getConnection(url);
                        Statement statement = connection.createStatement()) {
                      statement.execute(
                          "drop table "
                              + SqlServer.rows(
                                      connection,
                                      "select min(tablename::text) from pg_tables where tablename like 'sinkpool\\_stage%'")
                                  .get(0));
                    }
                  }
                  return id;
                },
            DataTypes.LongType);
    save("select harmful(id) id from range(0, 3, 1, 1)", "overwrite");
    assertThat(rows()).containsExactly("0", "1", "2");
  }

  @Test
  void aStreamCanReplaceTheSlicesOfEachResult() throws Exception {
    sql(postgres, "create table $t (id int, count int)", "insert into $t values (1, 9), (7, 9)");
    stream(
        idsWith(1, 3).groupBy("id").count().writeStream().outputMode("complete").partitionBy("id"),
        options("partitionOverwriteMode=dynamic", "guarantee=exactly-once"));
    assertThat(rows()).containsExactly("1|1", "2|1", "7|9");
  }

  @ParameterizedTest
  @CsvSource({
    "mode=upsert, set key",
    "mode=insert-or-ignore, set key",
    "mode=increment, increments",
    "before-sql=create temp table other (), before-sql"
  })
  void overwriteSchemaIsRefusedWhereOnlyOneWriterCouldDoTheLoad(String option, String reason) {
    sql(
        postgres,
        "create table $t (a int, b int, primary key (a, b))",
        "insert into $t values (0, 0)");

    assertThatThrownBy(
            () ->
                save("select 1 a, id c from range(2)", "overwrite", "overwriteSchema=true", option))
        .hasMessageContainingAll("overwriteSchema cannot", reason);
    assertThat(rows()).containsExactly("0|0");
  }
}
