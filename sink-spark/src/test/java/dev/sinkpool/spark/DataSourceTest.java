package dev.sinkpool.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.SqlServer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.types.DataTypes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class DataSourceTest extends DataSourceFixture {
  @Test
  void eachSaveModeDoesWhatItSays() {
    save("select 1 id", "errorifexists");
    assertThatThrownBy(() -> save("select 2 id", "default")).hasMessageContaining("already exists");
    save("select 3 id", "ignore");
    save("select 4 id", "append");
    assertThat(rows()).containsExactly("1", "4");

    save("select id from range(5, 7, 1, 2)", "overwrite");
    assertThat(rows()).containsExactly("5", "6");
    save("select 1 id where false", "overwrite");
    assertThat(rows()).isEmpty();
  }

  @Test
  void anOverwriteKeepsIndexesAndGrantsAndShowsOldRowsUntilItIsWhole() {
    postgres.execute(
        "create table " + table + " (id int primary key check (id < 100))",
        "grant select on " + table + " to public",
        "insert into " + table + " values (-1)");
    String url = postgres.url();
    String query = "select sum(id) from " + table;
    spark
        .udf()
        .register(
            "seen",
            (UDF1<Long, Long>)
                id -> {
                  try (var reader = DriverManager.getConnection(url)) {
                    return SqlServer.rows(reader, query).equals(List.of("-1")) ? id : 999;
                  }
                },
            DataTypes.LongType);

    assertThatThrownBy(
            () -> save("select id from range(90, 110, 1, 4)", "overwrite", "batchsize=2"))
        .isInstanceOf(BadRecordException.class);
    assertThat(rows()).containsExactly("-1");
    save("select seen(id) id from range(0, 4, 1, 1)", "overwrite", "batchsize=1", "truncate=true");

    assertThat(rows()).containsExactly("0", "1", "2", "3");
    assertThat(
            postgres.rows(
                "select relhasindex, relacl is not null from pg_class where relname = '"
                    + table
                    + "'"))
        .containsExactly("t|t");
  }

  @Test
  void sqlInsertsThroughAViewWithOrWithoutColumns() {
    String options =
        " using sinkpool options (url '"
            + postgres.url()
            + "', table '"
            + table
            + "', mode 'upsert', key 'id')";
    spark.sql("create temporary view listed (id int, item string)" + options);
    spark.sql("insert into listed values (1, 'tea'), (2, 'jam')");
    spark.sql("create temporary view found" + options);
    spark.sql("insert into found select 1, 'oil'");
    assertThat(rows()).containsExactly("1|oil", "2|jam");

    spark.sql("insert overwrite found values (3, 'egg')");

    assertThat(rows()).containsExactly("3|egg");
    assertThatThrownBy(() -> spark.table("found").collectAsList())
        .hasMessageContaining("only writes");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "guarante=exactly-once | did you mean guarantee?",
        "spread_by=id | did you mean spread-by?",
        "Pool.MaxSize=2 | did you mean max-size?",
        "POOL.max-size=0 | the option POOL.max-size is \"0\"; it must be at least 1",
        "deadLetterDir=x | did you mean dead-letter-dir?",
        "mode=upsert | cannot be created without a key",
        "txnAppId=a | txnversion is missing",
        "guarantee=exactly-once | needs the options txnAppId",
        "type=pigeon | it must be one of jdbc",
        "spread-by=nothing | is not among",
        "spread-by=noise | others on a replay",
        "createTableColumnTypes=id int); drop table t; -- | it must be a list such as",
        "driver=org.Nothing | cannot be loaded"
      })
  void aWrongOptionFailsBeforeThereIsATable(String option, String message) {
    assertThatThrownBy(
            () ->
                save("select id, int(r * 9) noise from (select 1 id, rand() r)", "append", option))
        .hasMessageContaining(message);

    assertThat(postgres.rows("select to_regclass('" + table + "')")).containsExactly("null");
  }

  @Test
  void sparksOwnOptionsAreUnderstoodAndOthersGoToTheDriver() {
    save(
        "select 1 id, 'tea' `Item Name`, 1.005 price",
        "append",
        "driver=org.postgresql.Driver",
        "batchsize=10",
        "numPartitions=1",
        "queryTimeout=9",
        "isolationLevel=SERIALIZABLE",
        "createTableColumnTypes=`item name` VARCHAR(3), price DECIMAL(5, 2)",
        "createTableOptions=WITH (fillfactor = 70)",
        "fetchsize=5",
        "ApplicationName=passed on",
        "connectTimeout=5",
        "ssl=false");

    assertThat(rows()).containsExactly("1|tea|1.01");
    assertThat(postgres.rows("select reloptions from pg_class where relname = '" + table + "'"))
        .containsExactly("{fillfactor=70}");
    assertThat(postgres.rows("select application_name from pg_stat_activity"))
        .contains("passed on");
  }

  @Test
  void anUnknownFieldIsRefusedAtSetUpOrBecomesAColumn() {
    save("select 1 id", "append");
    assertThatThrownBy(() -> save("select 3 id, 'tea' itme", "append"))
        .hasMessageContaining("no writable column for itme");

    save(
        "select 2 id, named_struct('status', 404) http, 1709547330 seen",
        "append",
        "unknown-fields=add-column",
        "columns.status.from=http.status",
        "columns.seen.epoch-unit=seconds");

    assertThat(
            postgres.rows(
                "select id, status, seen at time zone 'UTC' from " + table + " order by 1"))
        .containsExactly("1|null|null", "2|404|2024-03-04 10:15:30");
    assertThatThrownBy(() -> save("select 3 id, 5 seen", "append"))
        .hasMessageContaining("unless epoch-unit says");
  }

  @ParameterizedTest
  @ValueSource(strings = {"batchsize=5", "spread-by=id"})
  void aJobWithAVersionIsSafeToRunTwice(String option) {
    for (int version : List.of(1, 1, 2, 1)) {
      save(
          "select id, rand() noise from range(0, 20, 1, " + (version + 1) + ")",
          "append",
          "txnAppId=nightly",
          "txnVersion=" + version,
          option);
    }

    assertThat(rows()).hasSize(40);
  }

  @Test
  void aFinishedVersionIsSkippedAfterALaterOneHasFailed() {
    postgres.execute("create table " + table + " (id int check (id >= 0))");
    save("select id from range(20)", "append", "txnAppId=days", "txnVersion=5", "spread-by=id");
    assertThatThrownBy(
            () ->
                save(
                    "select -1 - id id from range(20)",
                    "append",
                    "txnAppId=days",
                    "txnVersion=6",
                    "spread-by=id"))
        .hasMessageContaining("bad record");
    save("select id from range(20)", "append", "txnAppId=days", "txnVersion=5", "spread-by=id");
    assertThat(rows()).hasSize(20);
  }

  @Test
  void theDriverKeepsTheOrderOfPartitionsWhereverTheyLie() {
    spark.sql("cache table newer as select 1 k, id + 100 v from range(0, 1, 1, 1)");
    save(
        "select 1 k, id v from range(0, 4, 1, 2) union all select * from newer",
        "overwrite",
        "mode=upsert",
        "key=k",
        "write-from=driver");
    assertThat(rows()).containsExactly("1|100");
  }

  @Test
  void anOverwriteIsRefusedIfItCouldReachANamesakeOrGoThroughAView() {
    postgres.execute(
        "create table " + table + " (id int primary key)",
        "create schema audit",
        "create table audit."
            + table
            + " (id int references public."
            + table
            + " on delete cascade)",
        "insert into " + table + " values (2)",
        "insert into audit." + table + " values (2)",
        "create view seen as select * from " + table);
    assertThatThrownBy(() -> save("select 1 id", "overwrite"))
        .hasMessageContaining("change rows of audit.");
    assertThatThrownBy(() -> save("select 1 id", "overwrite", "dbtable=seen"))
        .hasMessageContaining("is a view");
  }

  @Test
  void spreadingKeepsTheOrderThatTheQueryAskedFor() {
    save(
        "select 1 k, id from range(0, 9, 1, 1) order by -id",
        "append",
        "mode=upsert",
        "key=k",
        "spread-by=k");
    assertThat(rows()).containsExactly("1|0");
  }

  @Test
  void deadLettersGoToATableOrADirectory() {
    postgres.execute("create table " + table + " (id int check (id <> 1), v text)");

    save(
        "select id, string(if(id = 2, x'ff', x'61')) v from range(3)",
        "append",
        "dead-letter-table=" + table + "_rejected");
    save("select explode(array(1, 3)) id", "append", "dead-letter-dir=" + directory);

    assertThat(rows()).containsExactly("0|a", "3|null");
    assertThat(postgres.rows("select version, sink, record from " + table + "_rejected order by 3"))
        .containsExactly(
            "1|" + table + "|{\"id\":1,\"v\":\"a\"}",
            "1|" + table + "|{\"id\":2,\"v\":\"\\udcff\"}");
    assertThat(lettersIn(directory)).containsExactly("{\"id\":1}");
  }

  @Test
  void noPasswordShowsInAPlanOrTheEventLog() throws Exception {
    String url = postgres.url() + "&password=in-the-url";
    Map<String, String> options =
        options("url=" + url, "password=hunter2", "properties.sslpassword=hunter2");
    spark.range(1).write().format("sinkpool").options(options).save();
    spark.sql(
        "create temporary view secretive using sinkpool options (url '"
            + url
            + "', table '"
            + table
            + "', password 'hunter2')");
    String plan =
        spark.sql("explain extended insert into secretive values (1)").first().getString(0);
    spark.sql("insert into secretive values (1)");
    Files.writeString(Files.createDirectory(directory.resolve("in")).resolve("a"), "1");
    stream(spark.readStream().schema("id long").csv(directory + "/in").writeStream(), options);
    spark.sparkContext().listenerBus().waitUntilEmpty();

    StringBuilder shown = new StringBuilder(plan);
    try (Stream<Path> logs = Files.walk(events)) {
      for (Path log : logs.filter(Files::isRegularFile).toList()) {
        shown.append(new String(Files.readAllBytes(log), UTF_8));
      }
    }
    assertThat(shown.indexOf("secretive")).isPositive();
    assertThat(
            Pattern.compile(".{0,200}(hunter2|in-the-url)")
                .matcher(shown)
                .results()
                .map(MatchResult::group))
        .isEmpty();
  }

  public static final class Order {
    public long getId() {
      return 1;
    }

    public void setId(long ignored) {}
  }

  @Test
  void aTypedDatasetCreatesItsTableInOneLine() {
    Sinks.writeDataset(
        spark.createDataset(List.of(new Order()), Encoders.bean(Order.class)),
        Sink.of("typed", Jdbc.into(postgres.url(), table).createTable(true).build()));

    assertThat(rows()).containsExactly("1");
  }
}
