package dev.sinkpool.bench;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.DoubleConsumer;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/** Loads a full table again, with 1% of its rows changed. Both sides get the same DataFrame. */
record ReloadCases(Bench bench, Session session, SqlServer server, int count) {
  static final String[] INDEXES = {
    "alter table orders add primary key (id)",
    "create index by_account on orders (account)",
    "create index by_time on orders (placed)"
  };
  static final String VIEW = "create view recent as select * from orders";

  static void run(Bench bench) throws Exception {
    int count = bench.scaled(1_000_000);
    boolean onPostgres =
        bench.wants(
            "df-overwrite", "df-overwrite-indexed", "df-overwrite-viewed", "df-upsert-unchanged");
    if (!bench.wants("mariadb-overwrite") && !onPostgres) {
      return;
    }
    try (var session = new Session(Map.of())) {
      Dataset<Row> rows = changed(orders(session, count)).cache();
      rows.count();
      if (onPostgres) {
        try (var server = new PostgresServer()) {
          new ReloadCases(bench, session, server, count).onPostgres(rows);
        }
      }
      if (bench.wants("mariadb-overwrite")) {
        try (var server = new MariaDbServer()) {
          new ReloadCases(bench, session, server, count).onMariaDb(rows);
        }
      }
    }
  }

  static Dataset<Row> orders(Session session, int count) {
    return session.sql.range(0, count, 1, Session.PARTITIONS).selectExpr(Order.FROM_ID);
  }

  /** No old row has a negative price. */
  static Dataset<Row> changed(Dataset<Row> orders) {
    return orders.withColumn("price", functions.expr("if(id % 100 = 7, -1d, price)"));
  }

  static void overwrite(Dataset<Row> rows, String url, Map<String, String> options) {
    rows.write()
        .format("sinkpool")
        .mode("overwrite")
        .option("url", url)
        .option("dbtable", "orders")
        .options(options)
        .save();
  }

  private void onPostgres(Dataset<Row> rows) throws Exception {
    String url = server.url();
    Race.Work ours = () -> overwrite(rows, url, Map.of());
    Race.Work sparks =
        () ->
            Session.jdbcWriter(rows, url, PeerBatch.POSTGRES, "org.postgresql.Driver")
                .mode("overwrite")
                .option("truncate", true)
                .save();
    race("df-overwrite", 4, ours, sparks, List.of());
    race("df-overwrite-indexed", 2.8, ours, sparks, List.of(INDEXES));
    race(
        "df-overwrite-viewed",
        1.5,
        ours,
        sparks,
        Stream.concat(Stream.of(INDEXES), Stream.of(VIEW)).toList());
    race(
        "df-upsert-unchanged",
        6,
        () -> Session.writeSinkpool(rows, url, Map.of("mode", "upsert")),
        () -> {
          server.execute("create table staging (like orders)");
          Session.jdbcWriter(rows, url, PeerBatch.POSTGRES, "org.postgresql.Driver")
              .option("dbtable", "staging")
              .save();
          server.execute(
              "insert into orders select * from staging on conflict (id) do update set (account, sku, quantity, price, placed) = (excluded.account, excluded.sku, excluded.quantity, excluded.price, excluded.placed)",
              "drop table staging");
        },
        List.of(INDEXES));
  }

  private void onMariaDb(Dataset<Row> rows) throws Exception {
    race(
        "mariadb-overwrite",
        0.8,
        () -> overwrite(rows, server.url(), Map.of()),
        () ->
            Session.jdbcWriter(
                    rows,
                    MySqlCases.urlForSpark(server),
                    PeerBatch.MARIADB,
                    "org.mariadb.jdbc.Driver")
                .mode("overwrite")
                .option("truncate", true)
                .save(),
        List.of(INDEXES));
  }

  private void race(
      String name, double target, Race.Work ours, Race.Work theirs, List<String> setUp)
      throws Exception {
    double[] growth = new double[2];
    bench.race(
        name,
        target,
        count,
        side(ours, setUp, times -> growth[0] = Math.max(growth[0], times)),
        side(theirs, setUp, times -> growth[1] = Math.max(growth[1], times)));
    if (bench.wants(name)) {
      System.out.printf(
          Locale.ROOT,
          "| | the table then has %.2f times the size of a fresh load, and the peer's %.2f |%n",
          growth[0],
          growth[1]);
    }
  }

  private Race.Side side(Race.Work work, List<String> setUp, DoubleConsumer growth) {
    String checksum = Order.checksum(LongStream.range(0, count));
    return () -> {
      fill(session, server, count, setUp);
      long fresh = size();
      Cost cost = Race.timed(work);
      Race.requireArrived(server.rows(Order.CHECKSUM), List.of(checksum));
      Race.requireArrived(
          server.number("select count(*) from orders where price < 0"), count / 100L);
      growth.accept((double) size() / fresh);
      return cost;
    };
  }

  /** Makes the table as a database in use would have it: indexed, vacuumed and with statistics. */
  static void fill(Session session, SqlServer server, int count, List<String> setUp) {
    server.execute("drop view if exists recent");
    if (server instanceof PostgresServer postgres) {
      new OrdersTable(postgres).create(OrdersTable.NO_INDEX);
    } else {
      server.execute(
          "drop table if exists orders", MySqlCases.TABLE.replace(" primary key", " not null"));
    }
    Session.writeSinkpool(orders(session, count), server.url());
    server.execute(setUp.toArray(String[]::new));
    server.execute(
        server instanceof PostgresServer
            ? new String[] {"vacuum analyze orders", "checkpoint"}
            : new String[] {"analyze table orders"});
  }

  private long size() {
    if (server instanceof PostgresServer) {
      return server.number("select pg_total_relation_size('orders')");
    }
    server.execute("analyze table orders");
    return server.number(
        "select data_length + index_length from information_schema.tables where table_name = 'orders'");
  }
}
