// needs: history
package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.JsonText;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.SharedClients;
import dev.sinkpool.hbase.HBase;
import dev.sinkpool.http.Http;
import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Lease;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.pool.Span;
import dev.sinkpool.spark.DeadLetters;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Lookups;
import dev.sinkpool.spark.Sinks;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.tcp.Framing;
import dev.sinkpool.tcp.Tcp;
import dev.sinkpool.tcp.Tls;
import dev.sinkpool.testkit.FaultProxy;
import dev.sinkpool.testkit.MemorySink;
import dev.sinkpool.testkit.Target;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.streaming.Trigger;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/**
 * A user's program with the calls that the last release's manual names in its text, or shows only
 * in fragments that cannot run. It must compile and pass on that release and on today's code.
 */
final class ReleasedCalls {
  private static final SinkSettings ONCE =
      SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build();

  /** The fragments have no imports, so this pins the packages of their other classes. */
  static final List<Class<?>> SHOWN =
      List.of(
          Http.class,
          HBase.class,
          Tls.class,
          RequestConnection.class,
          Request.class,
          SharedClients.class,
          SharedClients.Share.class,
          JsonText.class,
          FaultProxy.class);

  private static String url;
  private static SparkSession spark;
  private static JavaSparkContext context;

  private ReleasedCalls() {}

  /** The arguments are PostgreSQL's URL, a TCP server's port, and a free port for metrics. */
  public static void main(String[] args) throws Exception {
    url = args[0];
    try (SparkSession session =
        SparkSession.builder()
            .config("spark.ui.enabled", "false")
            .config("spark.plugins", "dev.sinkpool.spark.MetricsPlugin")
            .config("spark.sinkpool.metrics.host", "127.0.0.1")
            .config("spark.sinkpool.metrics.port", args[2])
            .config("spark.sinkpool.metrics.interval", "1s")
            .getOrCreate()) {
      spark = session;
      context = JavaSparkContext.fromSparkContext(session.sparkContext());
      settingsAndSecrets();
      modes();
      columns();
      deadLetters();
      exactlyOnce();
      lookUps();
      reloads();
      framing(Integer.parseInt(args[1]));
      queries(URI.create("http://127.0.0.1:" + args[2] + "/metrics"));
      streams();
    }
  }

  private static void settingsAndSecrets() throws IOException {
    Duration second = Duration.ofSeconds(1);
    SinkSettings built =
        SinkSettings.builder()
            .maxSize(2)
            .idleTimeout(second)
            .maxLifetime(second)
            .borrowTimeout(second)
            .leakThreshold(second)
            .flushRecords(1)
            .flushBytes(1024)
            .rateRecords(1000)
            .initialBackoff(second)
            .maxBackoff(second)
            .giveUpAfter(second)
            .maxRejects(1)
            .maxRejectShare(1)
            .toleratedRejects(1)
            .build();
    SinkSettings read = SinkSettings.from(ConfigFactory.parseString("pool.max-size = 3"));
    var registry = new SimpleMeterRegistry();
    Pools.reportTo(registry);
    try (MemorySink<String> memory = new MemorySink<>()) {
      Sinks.write(rdd("a"), Sink.of("built", memory, built));
      Sinks.write(rdd("b").rdd(), Sink.of("read", memory, read));
      assertThat(memory.records()).containsExactly("a", "b");
    }
    assertThat(registry.get("sinkpool.pool.connections.max").tag("sink", "read").gauge().value())
        .isEqualTo(3);

    assertThat(Secret.fromEnvironment("PATH").reveal()).isEqualTo(System.getenv("PATH"));
    Secret token = Secret.fromFile(Files.writeString(Path.of("token"), "sesame"));
    assertThat(
            new Redaction(List.of(token.reveal(), Secret.of("hunter2").reveal()))
                .mask("sesame or hunter2"))
        .doesNotContain("sesame", "hunter2");
  }

  private static void modes() throws SQLException {
    sql("create table modes (id int primary key, n int)");
    write(Jdbc.into(url, "modes").insertOrIgnoreOn("id"), row(1, 1), row(1, 2), row(2, 2));
    write(Jdbc.into(url, "modes").incrementOn("id"), row(1, 10), row(3, 3));
    write(Jdbc.into(url, "modes").upsertOn("id").ifNewer("n"), row(1, 5), row(3, 30));
    write(Jdbc.into(url, "modes").deleteOn("id"), row(2, 0));
    write(Jdbc.into(url, "modes").dialect(new OwnDialect()).upsertOn("id"), row(4, 4));
    write(
        Jdbc.<Integer>statement(
            url, "insert into modes values (?, 0)", (statement, id) -> statement.setInt(1, id)),
        5);
    assertThat(sql("select id || ':' || n from modes order by id"))
        .containsExactly("1:11", "3:30", "4:4", "5:0");
  }

  private static void columns() throws SQLException {
    sql("create table hits (host text, seen timestamp, day date)");
    write(
        Jdbc.into(url, "hits")
            .columnFrom("host", "origin.name")
            .columnEpochUnit("seen", TimeUnit.SECONDS)
            .columnPattern("day", "dd.MM.yyyy"),
        Fields.of(Map.of("origin", Map.of("name", "a"), "seen", 60, "day", "04.03.2024")));
    assertThat(sql("select hits::text from hits"))
        .containsExactly("(a,\"1970-01-01 00:01:00\",2024-03-04)");
  }

  private static void deadLetters() throws SQLException {
    sql("create table small (id int check (id < 9), n int)");
    Sink<Fields> small = Sink.of("small", Jdbc.into(url, "small").build());
    for (Sink<DeadLetter> letters :
        List.of(DeadLetters.in("rejected"), DeadLetters.inTable("refused", small))) {
      Totals totals = Sinks.write(rdd(row(1, 1), row(9, 9)), small.withDeadLetters(letters));
      assertThat(List.of(totals.written(), totals.rejected())).containsExactly(1L, 1L);
    }
    assertThat(Path.of("rejected")).isNotEmptyDirectory();
    assertThat(sql("select sink from refused")).containsExactly("small");
  }

  private static void exactlyOnce() throws Exception {
    sql("create table once (id bigint, n int)");
    Sink<Fields> once = Sink.of("once", Jdbc.into(url, "once").build(), ONCE);
    List<Span> spans = List.of(new Span("positions", "shard", 2, 4));
    for (int run = 0; run < 2; run++) {
      Delivery.to(once).writeBatch(rdd(row(1, 0)), "numbered", 7);
      Delivery.to(once).writeSpans(rdd(2, 3), spans, id -> id, id -> row(id, 0));
    }
    Sink<Fields> plain = Sink.of("plain", Jdbc.into(url, "once").build());
    Sinks.writeRows(spark.range(4, 5).toDF(), plain);
    Sinks.writeDataset(spark.range(5, 6), plain);
    assertThat(sql("select id from once order by id")).containsExactly("1", "2", "3", "4", "5");
  }

  private static void lookUps() {
    Sink<Void> shop = Sink.of("shop", Jdbc.lookUps(url).build());
    JavaRDD<String> mapped =
        Lookups.map(rdd("a"), shop, Connection.class, (link, sku) -> sku + link.getSchema());
    JavaRDD<String> byHand =
        rdd("b")
            .mapPartitions(
                skus ->
                    List.of(skus.next() + Lookups.borrowForTask(shop, Connection.class).getSchema())
                        .iterator());
    assertThat(mapped.union(byHand).collect()).containsExactly("apublic", "bpublic");
  }

  private static void reloads() throws SQLException {
    sql("create table days (id bigint, day bigint); create table log (line text)");
    save("append", "0, 4", Map.of("atomic", "true"));
    save("overwrite", "4, 5", Map.of("replaceWhere", "day = 0"));
    for (String names : List.of("before-sql after-sql", "preactions postactions")) {
      String[] name = names.split(" ");
      String note = "insert into log select count(*) from days";
      save("append", "0, 1", Map.of(name[0], note, name[1], note));
    }
    assertThat(sql("select line from log order by 1")).containsExactly("3", "4", "4", "5");

    spark
        .sql("select 9 id, 1 day")
        .write()
        .format("sinkpool")
        .options(Map.of("url", url, "dbtable", "days", "partitionOverwriteMode", "dynamic"))
        .partitionBy("day")
        .mode("overwrite")
        .save();
    assertThat(sql("select id from days order by 1")).containsExactly("0", "0", "4", "9");

    sql("alter table days add gone int");
    save("overwrite", "7, 8", Map.of("overwriteSchema", "true"));
    assertThat(sql("select days::text from days")).containsExactly("(7,1)");
  }

  private static void save(String mode, String range, Map<String, String> options) {
    spark
        .sql("select id, id % 2 day from range(" + range + ")")
        .write()
        .format("sinkpool")
        .options(Map.of("url", url, "dbtable", "days"))
        .options(options)
        .mode(mode)
        .save();
  }

  private static void framing(int port) {
    Framing brackets =
        (record, out) -> out.write(("<" + new String(record, UTF_8) + ">\n").getBytes(UTF_8));
    var feed = Tcp.to("127.0.0.1", port, (String text) -> text.getBytes(UTF_8)).framing(brackets);
    try (Lease<String> lease = Sink.of("feed", feed.build()).borrow()) {
      lease.send("tea");
      lease.commit();
    }
  }

  private static void queries(URI metrics) throws Exception {
    sql("create table spread (id bigint); create table streamed (id bigint)");
    spark.range(3).write().json("in");
    Dataset<Row> in = spark.readStream().schema("id long").json("in");
    Sink<Fields> spread = Sink.of("spread", Jdbc.into(url, "spread").build(), ONCE);
    in.writeStream()
        .option("checkpointLocation", "checkpoints/spread")
        .trigger(Trigger.AvailableNow())
        .foreachBatch(Sinks.batches(spread, List.of("id")))
        .start()
        .awaitTermination();
    var query =
        in.writeStream()
            .format("sinkpool")
            .options(Map.of("url", url, "table", "streamed"))
            .option("checkpointLocation", "checkpoints/streamed")
            .trigger(Trigger.ProcessingTime("1 second"))
            .start();
    query.processAllAvailable();
    await()
        .untilAsserted(
            () ->
                assertThat(metrics.toURL().openStream())
                    .asString(UTF_8)
                    .contains(
                        "sinkpool_query_batch_duration_seconds{",
                        "sinkpool_query_batch_interval_seconds{"));
    assertThat(metrics.resolve("health").toURL().openStream()).hasContent("ok");
    query.stop();
    assertThat(sql("select id from spread join streamed using (id)")).hasSize(3);
  }

  private static void streams() throws Exception {
    sql("create table words (word text, n bigint)");
    var streaming = new JavaStreamingContext(context, Durations.milliseconds(200));
    var stream = streaming.queueStream(new ArrayDeque<>(List.of(rdd("tea", "tea"))));
    try (MemorySink<String> memory = new MemorySink<>()) {
      Sink<String> sink = Sink.of("lines", memory);
      Sink<Fields> counts = Sink.of("counts", Jdbc.into(url, "words").build());
      Sinks.writePairs(stream.countByValue(), "word", "n", counts);
      Delivery.to(sink).fromDriver().write(stream);
      Sinks.foreachBatch(stream, batch -> Sinks.write(batch, sink));
      streaming.start();
      await().atMost(Duration.ofMinutes(1)).until(() -> memory.records().size() == 4);
      streaming.stop(false, true);
    }
    assertThat(sql("select words::text from words")).containsExactly("(tea,2)");
  }

  private static Fields row(int id, int n) {
    return Fields.of(Map.of("id", id, "n", n));
  }

  @SafeVarargs
  @SuppressWarnings("varargs")
  private static <T> JavaRDD<T> rdd(T... records) {
    return context.parallelize(List.of(records), 1);
  }

  @SafeVarargs
  @SuppressWarnings("varargs")
  private static <T> void write(Jdbc.Builder<T> target, T... records) {
    Sinks.write(rdd(records), Sink.of("test", target.build()));
  }

  /** The first column of the result, if there is one. */
  private static List<String> sql(String text) throws SQLException {
    List<String> values = new ArrayList<>();
    try (var connection = DriverManager.getConnection(url);
        var statement = connection.createStatement()) {
      boolean isQuery = statement.execute(text);
      while (isQuery && statement.getResultSet().next()) {
        values.add(statement.getResultSet().getString(1));
      }
    }
    return values;
  }

  record OwnDialect() implements Dialect {
    @Override
    public Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
      return Dialect.super.upsertSql(table, columns, key);
    }

    @Override
    public void bind(PreparedStatement statement, int index, Object value, String typeName)
        throws SQLException {
      statement.setObject(index, value);
    }

    @Override
    public Failure classify(SQLException failure) {
      return Failure.FATAL;
    }
  }

  /** What the manual lets a transport and its test override. This only has to compile. */
  interface Overrides extends ConnectionFactory<String>, LedgerConnection<String>, Ledger {
    @Override
    boolean dependsOnOrder();

    @Override
    boolean canRollBack();

    @Override
    String generation();

    @Override
    default void send(String record) {
      throw new BadRecordException("it is " + record);
    }
  }

  /** The same for the contract. */
  interface OwnTarget extends Target<String> {
    @Override
    Optional<String> badRecord();

    @Override
    Optional<String> busyRecord();

    @Override
    Optional<String> secret();

    @Override
    boolean isTransactional();
  }
}
