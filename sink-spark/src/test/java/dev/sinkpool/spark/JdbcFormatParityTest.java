package dev.sinkpool.spark;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.Sample;
import dev.sinkpool.servers.SqlServer;
import dev.sinkpool.testkit.FaultProxy;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Observation;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.jdbc.JdbcDialect;
import org.apache.spark.sql.jdbc.JdbcDialects;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a job must not notice when it changes its format from jdbc. The JVM is in Berlin. */
@Tag("slow")
@Timeout(120)
class JdbcFormatParityTest extends DataSourceFixture {
  private static final String SESSION_ZONE = "spark.sql.session.timeZone";
  @AutoClose private static MariaDbServer mariaDb;
  @AutoClose final JvmZone zone = new JvmZone("Europe/Berlin");

  @BeforeAll
  static void startMariaDb() throws IOException {
    mariaDb = new MariaDbServer();
  }

  @BeforeEach
  void followTheJvm() {
    spark.conf().set(SESSION_ZONE, "Europe/Berlin");
  }

  private Dataset<Row> read(String url) {
    return spark.read().format("jdbc").options(options("url=" + url)).load();
  }

  private List<String> columnTypes(SqlServer server) {
    return server.rows(
        "select data_type from information_schema.columns where table_name = '"
            + table
            + "' order by ordinal_position");
  }

  @Test
  void aTimeThatSparkHasReadIsWrittenBackAsItWas() {
    postgres.execute(
        "create table " + table + " (v time)",
        "insert into " + table + " values ('13:31:24'), ('00:10')");

    writer(read(postgres.url()).localCheckpoint()).save();

    assertThat(rows()).containsExactly("00:10:00", "00:10:00", "13:31:24", "13:31:24");
  }

  @ParameterizedTest
  @CsvSource({
    "append, batchsize=5, 100",
    "append, spread-by=id, 100",
    "append, write-from=driver, 100",
    "append, txnAppId=a txnVersion=1, 100",
    "overwrite, batchsize=5, 100",
    "overwrite, mode=upsert key=k, 50"
  })
  void anObservationCountsEachRowOnce(String mode, String options, int stored)
      throws InterruptedException {
    postgres.execute(
        "create table " + table + " (id int, k int" + (stored < 100 ? " primary key)" : ")"));
    var observation = new Observation();

    writer(observed(observation), options.split(" ")).mode(mode).save();

    assertThat(observation.getAsJava()).containsEntry("n", 100L);
    assertThat(rows()).hasSize(stored);
  }

  private static Dataset<Row> observed(Observation observation) {
    return spark
        .sql("select id, id % 50 k from range(0, 100, 1, 2)")
        .observe(observation, functions.expr("count(1) n"));
  }

  @Test
  void aPartitionThatIsWrittenAgainIsCountedOnceAndItsBadRowIsNamed() throws Exception {
    postgres.execute("create table " + table + " (id int check (id <> 90), k int)");
    var observation = new Observation();
    var written = new AtomicLong();
    var tasks = new AtomicLong();
    var listener =
        new SparkListener() {
          @Override
          public void onTaskEnd(SparkListenerTaskEnd end) {
            tasks.incrementAndGet();
            written.addAndGet(end.taskMetrics().outputMetrics().recordsWritten());
          }
        };
    spark.sparkContext().addSparkListener(listener);

    String warnings;
    try (var proxy = new FaultProxy(postgres.port())) {
      proxy.cutReplyTo("COPY");
      warnings =
          Warnings.during(
              () -> {
                writer(observed(observation), "dead-letter-table=" + table + "_bad")
                    .option("url", postgres.urlAt(proxy.port()))
                    .save();
                spark.sparkContext().listenerBus().waitUntilEmpty();
              });
    }

    spark.sparkContext().removeSparkListener(listener);
    assertThat(tasks).hasValueGreaterThan(2);
    assertThat(written).hasValue(99);
    assertThat(observation.getAsJava()).containsEntry("n", 100L);
    assertThat(warnings).contains("1 of 100 rows", "the table " + table + "_bad");
  }

  @Test
  void aQueryTellsHowManyRowsItsBatchHasWritten() throws Exception {
    postgres.execute("create table " + table + " (id int check (id <> 3))");

    var query =
        configured(
                idsWith(0, 5).writeStream().format("sinkpool"),
                options("dead-letter-dir=" + directory + "/bad"))
            .start();
    query.awaitTermination();

    assertThat(query.lastProgress().sink().metrics())
        .isEqualTo(Map.of("numOutputRows", "4", "numRejectedRows", "1"));
  }

  @Test
  void aQueryThatIsStoppedWithinASaveHasNotFailed() throws Exception {
    StreamingQuery query;
    try (var away = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      String url = "url=jdbc:postgresql://127.0.0.1:" + away.getLocalPort() + "/away";
      VoidFunction2<Dataset<Row>, Long> output = (rows, id) -> writer(rows, url).save();
      query = configured(idsWith(0, 5).writeStream().foreachBatch(output), Map.of()).start();
      away.accept().close();
    }

    query.stop();

    assertThat(query.exception().isEmpty()).isTrue();
  }

  @Test
  void theSessionsSettingsReachTheExecutors() {
    SparkSession legacy = spark.newSession();
    legacy.conf().set("spark.sql.legacy.timeParserPolicy", "LEGACY");

    Sinks.writeRows(
        legacy.sql(
            "select to_date(concat('2024-3-', id, ' and more'), 'yyyy-MM-dd') v from range(4, 5)"),
        Sink.of("legacy", Jdbc.into(postgres.url(), table).createTable(true).build()));

    assertThat(rows()).containsExactly("2024-03-04");
  }

  private void enterInCatalog(SparkSession session) {
    session.sql(
        "create table %s using sinkpool options (url '%s', dbtable '%1$s')"
            .formatted(table, postgres.url()));
  }

  @ParameterizedTest
  @ValueSource(strings = {"ANSI", "LEGACY"})
  void eachWayOfWritingStoresAnInstantAlikeAndLeavesALocalTimeAsItIs(String policy) {
    postgres.execute("create table " + table + " (id int, v timestamp, a timestamp[], t time)");
    SparkSession session = sessionInUtc(policy);
    enterInCatalog(session);

    for (String value :
        List.of(
            "1 id, timestamp '2024-01-01 00:00' v", "2 id, timestamp_ntz '2024-03-31 02:30' v")) {
      String query = "select *, array(v) a, v t from (select " + value + ")";
      writer(session.sql(query)).save();
      session.sql("insert into " + table + " " + query);
      writer(session.sql(query)).saveAsTable(table);
    }

    String instant = "1|2024-01-01 01:00:00|{\"2024-01-01 01:00:00\"}|01:00:00";
    String local = "2|2024-03-31 02:30:00|{\"2024-03-31 02:30:00\"}|02:30:00";
    assertThat(rows()).containsExactly(instant, instant, instant, local, local, local);
  }

  @Test
  void aTextThatSqlCastsKeepsItsOffsetUnlessTheUserCastsItAway() {
    postgres.execute("create table " + table + " (id int, v timestamp)");
    SparkSession session = sessionInUtc("LEGACY");
    enterInCatalog(session);
    String text = "'2024-07-01T09:30:00+09:00'";

    session.sql("insert into " + table + " values (1, " + text + ")");
    session.sql("insert into " + table + " select 2L id, cast(" + text + " as timestamp_ntz) v");

    assertThat(rows()).containsExactly("1|2024-07-01 02:30:00", "2|2024-07-01 09:30:00");
  }

  private static SparkSession sessionInUtc(String storeAssignmentPolicy) {
    SparkSession session = spark.newSession();
    session.conf().set(SESSION_ZONE, "UTC");
    session.conf().set("spark.sql.storeAssignmentPolicy", storeAssignmentPolicy);
    return session;
  }

  @ParameterizedTest
  @CsvSource({
    "Europe/Berlin, 0001-01-01 00:00:00, true",
    "Europe/Berlin, 0001-01-01 00:00:00, false",
    "America/Los_Angeles, 9999-12-31 23:59:59, true",
    "America/Los_Angeles, 9999-12-31 23:59:59, false"
  })
  void theFirstAndTheLastDayAreWrittenInAnyZone(String session, String local, boolean bulk) {
    spark.conf().set(SESSION_ZONE, session);

    save("select timestamp '" + local + "' v", "append", "bulk=" + bulk);

    assertThat(postgres.rows("select v at time zone '" + session + "' from " + table))
        .containsExactly(local);
  }

  @Test
  void aQueryWhoseNullKeysMariaDbWouldNumberStopsUnlessItIsExactlyOnce() throws Exception {
    mariaDb.execute("create table " + table + " (k int auto_increment primary key, id int)");
    var writer = idsWith(0, 5).selectExpr("id", "cast(null as int) k").writeStream();
    String url = "url=" + mariaDb.url();

    assertThatThrownBy(() -> stream(writer, options(url, "mode=upsert")))
        .hasMessageContaining("lacks its key");
    stream(writer, options(url, "mode=upsert", "guarantee=exactly-once"));

    assertThat(mariaDb.rows("select count(*) from " + table)).containsExactly("5");
  }

  @Test
  void aYearThatMariaDbLacksIsABadRecord() {
    spark.conf().set(SESSION_ZONE, "America/Los_Angeles");
    mariaDb.execute("create table " + table + " (v datetime)");

    assertThatThrownBy(
            () ->
                save(
                    "select timestamp '9999-12-31 23:59:59' v from range(0, 2000, 1, 1)",
                    "append",
                    "url=" + mariaDb.url()))
        .isInstanceOf(BadRecordException.class);
  }

  @Test
  void paddingIsDroppedAsTheServerWouldDropIt() {
    mariaDb.execute("create table " + table + " (v varchar(3), size enum('S', 'XL'))");
    postgres.execute("create table " + table + " (v varchar(3))");

    save("select 'abc  ' v, 'S ' size", "append", "url=" + mariaDb.url());
    save("select * from values ('abc  '), ('😭   ') t (v)", "append");

    assertThat(mariaDb.rows("select * from " + table)).containsExactly("abc|S");
    assertThat(rows()).containsExactly("abc", "😭  ");
    assertThatThrownBy(() -> save("select 'abcd ' v", "append"))
        .hasMessageContaining("longer than 3");
  }

  @Test
  void aTimestampGivesItsDateToADateColumnUnlessRoundingIsRefused() {
    postgres.execute("create table " + table + " (v date)");
    String query = "select timestamp '2024-03-04 00:30' v";

    assertThat(Warnings.during(() -> save(query, "append"))).contains("no time of day");
    assertThatThrownBy(() -> save(query, "append", "rounding=refuse"))
        .hasMessageContaining("would be lost");
    assertThatThrownBy(() -> save("select '2024-03-04T01:00+09:00' v", "append"))
        .hasMessageContaining("would be lost");
    assertThat(rows()).containsExactly("2024-03-04");
  }

  @Test
  void aTimeWithAZoneTakesItsOffsetFromTheTimestampsDate() {
    postgres.execute("create table " + table + " (v timetz)");

    save("select timestamp '2024-07-01 10:15' v", "append");
    save("select '2024-01-01 10:15:00' v", "append");

    assertThat(postgres.rows("select v::text from " + table))
        .containsExactly("10:15:00+02", "10:15:00+01");
  }

  @Test
  void aNaNAndATimeThatHappensTwiceAreStoredAsBySparksWriter() {
    postgres.execute("create table " + table + " (n numeric, v timestamptz)");
    Dataset<Row> rows = spark.sql("select double('NaN') n, timestamp_ntz '2024-10-27 02:30' v");

    writer(rows).save();
    writer(rows).format("jdbc").save();

    assertThat(rows()).containsExactly("NaN|2024-10-27 02:30:00+01", "NaN|2024-10-27 02:30:00+01");
  }

  @Test
  void aPasswordInAMistypedUrlIsMasked() {
    assertThatThrownBy(
            () -> save("select 1 id", "append", "url=jdbc:mariadb:/shop:hunter2@127.0.0.1/shop"))
        .hasMessageContaining("is not present")
        .hasMessageNotContaining("hunter2");
  }

  @Test
  void createTableColumnTypesTakesSparksNames() {
    String query = "select 1 a, timestamp '2024-03-04' b, x'00' c, 'tea' d, 1 e, 1 f";
    String types =
        "createTableColumnTypes=a short, b timestamp_ltz, c binary, d string, e byte, f float";

    save(query, "append", types);
    save(query, "append", types, "url=" + mariaDb.url());

    assertThat(columnTypes(postgres))
        .containsExactly(
            "smallint",
            "timestamp with time zone",
            "bytea",
            "text",
            "smallint",
            "double precision");
    assertThat(columnTypes(mariaDb))
        .containsExactly("smallint", "timestamp", "longblob", "longtext", "tinyint", "float");
  }

  @ParameterizedTest
  @ValueSource(strings = {"connectionProvider", "keytab", "tableComment"})
  void anOptionOfSparksThatIsNotHonouredIsRefused(String option) {
    assertThatThrownBy(() -> save("select 1 id", "append", option + "=some"))
        .hasMessageContaining(option + " is not supported");
  }

  @Test
  void aMisspeltFieldToIgnoreIsRefusedBeforeTheRealOneGetsAColumn() {
    assertThatThrownBy(() -> save("select 1 id, 2 ssn", "append", "ignore-fields=snn"))
        .hasMessageContaining("names snn");

    assertThat(postgres.rows("select to_regclass('" + table + "')")).containsExactly("null");
  }

  @ParameterizedTest
  @ValueSource(strings = {"['b', \"c's\"]", "(\"c's\", 'b',)", "{'b', \"c's\"}"})
  void aListMayBeSpeltAsPythonPrintsIt(String list) {
    save(
        "select 1 a, 2 b, 3 `c's`",
        "append",
        "ignore-fields=" + list,
        "key=['a']",
        "spread-by=[]",
        "createTableOptions=");

    assertThat(rows()).containsExactly("1");
  }

  @ParameterizedTest
  @CsvSource({"1d, 0d, 1", "1.000, 2.000, 1", "1, 0, True", "true, false, 1", "true, false, yes"})
  void aDeletionIsMarkedByItsValueHoweverThatIsSpelt(String gone, String stays, String equals) {
    save("select * from values (1), (2) t (id)", "append", "key=id");

    save(
        "select * from values (1, " + gone + "), (2, " + stays + ") t (id, del)",
        "append",
        "mode=upsert",
        "delete-when.field=del",
        "delete-when.equals=" + equals);

    assertThat(rows()).containsExactly("2");
  }

  @Test
  void aUuidMayLackItsHyphensOrStandInBraces() {
    String id = "0cc175b9-c0f1-b6a8-31c3-99e269772661";
    postgres.execute("create table " + table + " (id uuid)");

    save("select md5('a') id union all select '{" + id + "}'", "append");

    assertThat(rows()).containsExactly(id, id);
  }

  @Test
  void aRefusalNamesWhatTheJobMayHaveMeant() {
    save("select 1 id", "append");

    assertThatThrownBy(() -> save("select 1 other", "overwrite"))
        .hasMessageContaining("overwriteSchema");
    assertThatThrownBy(() -> save("select 1 id", "append", "mode=overwrite"))
        .hasMessageContaining(".mode(\"overwrite\")");
  }

  @Test
  void aRegisteredDialectGetsOneWarning() {
    var dialect =
        new JdbcDialect() {
          @Override
          public boolean canHandle(String url) {
            return true;
          }
        };
    assertThat(Warnings.during(() -> save("select 1 id", "append"))).doesNotContain("JdbcDialect");
    JdbcDialects.registerDialect(dialect);
    try {
      assertThat(Warnings.during(() -> save("select 1 id", "append"))).contains("JdbcDialect");
      assertThat(Warnings.during(() -> save("select 1 id", "append")))
          .doesNotContain("JdbcDialect");
    } finally {
      JdbcDialects.unregisterDialect(dialect);
    }
  }

  @Test
  @Tag(Sample.ALWAYS)
  void theTimesOfSpark4GetTimeColumns() {
    assumeTrue(spark.version().startsWith("4"), "only Spark 4 has these types");
    spark.conf().set("spark.sql.timeType.enabled", "true");
    spark.conf().set("spark.sql.timestampNanosTypes.enabled", "true");

    writer(
            spark.sql(
                "select time '13:31:24.5' a, cast('2024-03-04 10:15:30.123456789' as timestamp_ntz(9)) b, cast('2024-03-04 10:15:30.123456789Z' as timestamp_ltz(9)) c"))
        .save();

    assertThat(columnTypes(postgres))
        .containsExactly(
            "time without time zone", "timestamp without time zone", "timestamp with time zone");
    assertThat(rows())
        .containsExactly("13:31:24.5|2024-03-04 10:15:30.123456|2024-03-04 11:15:30.123456+01");
  }

  @Test
  void sparkCanReadATimestampThatWasCreatedOnH2() {
    try (var h2 = new H2Memory()) {
      Dataset<Row> rows = spark.sql("select timestamp '2024-03-04 10:15:30.5' v");

      writer(rows, "url=" + h2.url()).save();

      assertThat(read(h2.url()).collectAsList()).isEqualTo(rows.collectAsList());
    }
  }

  @Test
  void aStreamCanGoToATableThatSparksCatalogLacks() throws Exception {
    for (int from : List.of(0, 2)) {
      configured(idsWith(from, from + 2).writeStream().format("sinkpool"), options())
          .toTable(table)
          .awaitTermination();
    }

    assertThat(rows()).containsExactly("0", "1", "2", "3");
    assertThatThrownBy(() -> spark.sql("insert into " + table + " values (9)"))
        .hasMessageContaining("kept no options");
  }
}
