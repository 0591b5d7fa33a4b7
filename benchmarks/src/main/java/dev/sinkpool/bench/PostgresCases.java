package dev.sinkpool.bench;

import static dev.sinkpool.bench.OrdersTable.NO_INDEX;
import static dev.sinkpool.bench.OrdersTable.PRIMARY_KEY;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.MetricsPlugin;
import dev.sinkpool.spark.Sinks;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The cases that write to PostgreSQL. */
final class PostgresCases {
  private static final String[] IN_ONE_SESSION = {
    "pg-insert",
    "pg-insert-pk",
    "pg-ceiling",
    "pg-bulkinsert",
    "pg-upsert-new",
    "pg-upsert-mixed",
    "pg-micro-batch",
    "pg-exactly-once",
    "pg-whole-batch",
    "pg-rejects"
  };

  private final Bench bench;
  private final OrdersTable table;
  private final String url;
  private final int count;
  private final String checksum;
  private final Sink<Order> sink;

  private PostgresCases(Bench bench, PostgresServer server) {
    this.bench = bench;
    this.table = new OrdersTable(server);
    this.url = server.url();
    this.count = bench.scaled(1_000_000);
    this.checksum = Order.checksum(LongStream.range(0, count));
    this.sink = table.sink(Guarantee.AT_LEAST_ONCE);
  }

  static void run(Bench bench) throws Exception {
    boolean inOneSession = bench.wants(IN_ONE_SESSION);
    if (!bench.wants("metrics-on") && !inOneSession) {
      return;
    }
    try (var server = new PostgresServer()) {
      PostgresCases cases = new PostgresCases(bench, server);
      if (inOneSession) {
        try (var session = new Session(Map.of())) {
          JavaRDD<Order> orders = session.orders(0, cases.count);
          cases.inserts(orders, session.rows(orders));
          cases.upserts(orders);
          cases.microBatches(session);
          cases.exactlyOnce(session);
          cases.rejects(orders);
        }
      }

      bench.race(
          "metrics-on",
          0.97,
          cases.count,
          () -> cases.insertInNewSession(true),
          () -> cases.insertInNewSession(false));
    }
  }

  private void inserts(JavaRDD<Order> orders, Dataset<Row> rows) throws Exception {
    Race.Work sinkpool = () -> Sinks.write(orders, sink);
    Race.Work spark = () -> Session.writeJdbc(rows, url, PeerBatch.POSTGRES);
    bench.race(
        "pg-insert",
        4.5,
        count,
        table.side(NO_INDEX, checksum, sinkpool),
        table.side(NO_INDEX, checksum, spark));
    bench.race(
        "pg-insert-pk",
        2.8,
        count,
        table.side(PRIMARY_KEY, checksum, sinkpool),
        table.side(PRIMARY_KEY, checksum, spark));
    bench.race(
        "pg-bulkinsert",
        1.1,
        count,
        table.side(NO_INDEX, checksum, sinkpool),
        table.side(NO_INDEX, checksum, () -> PostgresPeers.bulkInsert(orders, url)));
    if (bench.wants("pg-ceiling")) {
      table.create(NO_INDEX);
      sinkpool.run();
      bench.race(
          "pg-ceiling",
          0.85,
          count,
          table.side(NO_INDEX, checksum, sinkpool),
          table.side(NO_INDEX, checksum, PostgresPeers.copyOfWhatIsThere(url, count)));
    }
  }

  private void upserts(JavaRDD<Order> orders) throws Exception {
    Sink<Order> upserting = Sink.of("orders", table.target().upsertOn().build());
    Race.Work sinkpool = () -> Sinks.write(orders, upserting);
    Race.Work batches = () -> PostgresPeers.upsertInBatches(orders, url);
    String everyOtherKey =
        "insert into orders select id, 0, 'old', 0, 0, now() from generate_series(0, "
            + (count - 1)
            + ", 2) id";
    bench.race(
        "pg-upsert-new",
        2.8,
        count,
        table.side(PRIMARY_KEY, checksum, sinkpool),
        table.side(PRIMARY_KEY, checksum, batches));
    bench.race(
        "pg-upsert-mixed",
        1.3,
        count,
        table.side(PRIMARY_KEY, checksum, sinkpool, everyOtherKey),
        table.side(PRIMARY_KEY, checksum, batches, everyOtherKey));
  }

  private void microBatches(Session session) throws Exception {
    if (bench.wants("pg-micro-batch")) {
      int batches = bench.scaled(100);
      List<JavaRDD<Order>> orders =
          IntStream.range(0, batches)
              .mapToObj(i -> session.orders(i * 1_000L, (i + 1) * 1_000L))
              .toList();
      List<Dataset<Row>> rows = orders.stream().map(session::rows).toList();
      String all = Order.checksum(LongStream.range(0, batches * 1_000L));
      bench.race(
          "pg-micro-batch",
          6,
          batches * 1_000L,
          table.side(NO_INDEX, all, () -> orders.forEach(batch -> Sinks.write(batch, sink))),
          table.side(
              NO_INDEX,
              all,
              () -> rows.forEach(batch -> Session.writeJdbc(batch, url, PeerBatch.POSTGRES))));
    }
  }

  private void exactlyOnce(Session session) throws Exception {
    if (!bench.wants("pg-exactly-once", "pg-whole-batch")) {
      return;
    }
    long size = count / 10;
    List<JavaRDD<Order>> batches =
        IntStream.range(0, 10).mapToObj(i -> session.orders(i * size, (i + 1) * size)).toList();
    Delivery<Order> once = Delivery.to(table.sink(Guarantee.EXACTLY_ONCE));
    Function<IntConsumer, Race.Side> eachBatch =
        write -> table.side(NO_INDEX, checksum, () -> IntStream.range(0, 10).forEach(write));
    Race.Side atLeastOnce = eachBatch.apply(i -> Sinks.write(batches.get(i), sink));
    bench.race(
        "pg-exactly-once",
        0.9,
        count,
        eachBatch.apply(
            i ->
                once.writeSpans(
                    batches.get(i),
                    Session.spans(i * size, (i + 1) * size),
                    Order::id,
                    order -> order)),
        atLeastOnce);
    bench.race(
        "pg-whole-batch",
        0,
        count,
        eachBatch.apply(i -> once.writeBatch(batches.get(i), "orders", i)),
        atLeastOnce);
  }

  private void rejects(JavaRDD<Order> orders) throws Exception {
    int every = count / 10;
    Sink<Order> isolating =
        sink.withDeadLetters(
            Sink.of("letters", Jdbc.into(url, "letters", DeadLetter.class).build()));
    table
        .server()
        .execute("create table letters (sink text, reason text, origin text, record text)");
    IntFunction<Race.Side> rejecting =
        remainder ->
            table.side(
                ", check (id % " + every + " <> " + remainder + ")",
                Order.checksum(LongStream.range(0, count).filter(id -> id % every != remainder)),
                () ->
                    Race.requireArrived(
                        Sinks.write(orders, isolating).rejected(), remainder < 0 ? 0L : 10L));
    bench.race("pg-rejects", 0.7, count, rejecting.apply(every * 2 / 3), rejecting.apply(-1));
  }

  private Cost insertInNewSession(boolean withMetrics) throws Exception {
    int port = Ports.free();
    try (var session =
        new Session(
            withMetrics
                ? Map.of(
                    "spark.plugins",
                    MetricsPlugin.class.getName(),
                    "spark.sinkpool.metrics.port",
                    String.valueOf(port))
                : Map.of())) {
      JavaRDD<Order> orders = session.orders(0, count);
      return table
          .side(
              NO_INDEX,
              checksum,
              () -> {
                Sinks.write(orders, sink);
                if (withMetrics) {
                  try (InputStream scrape =
                      URI.create("http://127.0.0.1:" + port + "/metrics").toURL().openStream()) {
                    Race.requireArrived(
                        new String(scrape.readAllBytes(), UTF_8)
                            .contains("sinkpool_records_written_total"),
                        true);
                  }
                }
              })
          .run();
    }
  }
}
