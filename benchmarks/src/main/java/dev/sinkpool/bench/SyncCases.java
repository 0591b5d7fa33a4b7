package dev.sinkpool.bench;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.MySqlServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.LongStream;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * Syncs a table that an application shares: it has three indexes, a foreign key, a trigger, and a
 * column that is updated meanwhile. Of its rows 1% change, 0.1% leave and 0.1% are new.
 */
record SyncCases(Session session, SqlServer server, int count) {
  private static final String COLUMNS = "id, account, sku, quantity, price, placed";
  private static final String DIFFERS =
      "(o.account, o.sku, o.quantity, o.price, o.placed) is distinct from (s.account, s.sku, s.quantity, s.price, s.placed)";
  private static final String UNLOGGED =
      "create unlogged table staging as select " + COLUMNS + " from orders limit 0";
  private static final String FEW = "id % 100 = 7";

  static void run(Bench bench) throws Exception {
    int count = bench.scaled(1_000_000);
    boolean onPostgres = bench.wants("df-sync", "df-sync-by-hand", "df-sync-all-changed");
    if (!bench.wants("mariadb-sync", "mysql-sync") && !onPostgres) {
      return;
    }
    try (var session = new Session(Map.of())) {
      if (onPostgres) {
        try (var server = logicalPostgres()) {
          var cases = new SyncCases(session, server, count);
          cases.race(bench, "df-sync", 1.8, FEW, cases::expertOnPostgres);
          cases.race(bench, "df-sync-by-hand", 0, FEW, cases::byHand);
          cases.race(bench, "df-sync-all-changed", 0, "true", cases::expertOnPostgres);
        }
      }
      if (bench.wants("mariadb-sync")) {
        try (var server = new MariaDbServer()) {
          var cases = new SyncCases(session, server, count);
          cases.race(
              bench,
              "mariadb-sync",
              0,
              FEW,
              rows ->
                  cases.expertOnMySql(
                      Session.jdbcWriter(
                          rows,
                          MySqlCases.urlForSpark(server),
                          PeerBatch.MARIADB,
                          "org.mariadb.jdbc.Driver")));
        }
      }
      if (bench.wants("mysql-sync") && !MySqlServer.isAvailable()) {
        System.out.println("| mysql-sync | skipped: " + MySqlServer.MISSING + " |");
      } else if (bench.wants("mysql-sync")) {
        try (var server = new MySqlServer()) {
          var cases = new SyncCases(session, server, count);
          cases.race(
              bench,
              "mysql-sync",
              0,
              FEW,
              rows ->
                  cases.expertOnMySql(
                      Session.jdbcWriter(
                          rows, server.url(), PeerBatch.MYSQL, "com.mysql.cj.jdbc.Driver")));
        }
      }
    }
  }

  /** One sync and the same SQL by hand, of rows that are not cached. */
  static void once(Session session, int count) throws Exception {
    try (var server = logicalPostgres()) {
      var cases = new SyncCases(session, server, count);
      Dataset<Row> rows = cases.snapshot(FEW);
      Cost ours = cases.side(() -> cases.sync(rows), FEW, new Harm()).run();
      Cost theirs = cases.side(() -> cases.byHand(rows), FEW, new Harm()).run();
      System.out.printf(
          Locale.ROOT,
          "%nA sync of %,d rows in 512 MB: %.2f s, and %.2f s by hand%n",
          count,
          ours.wall() / 1e9,
          theirs.wall() / 1e9);
    }
  }

  private static PostgresServer logicalPostgres() throws IOException {
    var server = new PostgresServer();
    server.execute("alter system set wal_level = logical", "alter system set max_wal_senders = 2");
    server.stop();
    server.start();
    return server;
  }

  /** No old row has a negative price. */
  private Dataset<Row> snapshot(String changes) {
    return ReloadCases.orders(session, count + count / 1000)
        .where("id % 1000 <> 3 or id >= " + count)
        .withColumn("price", functions.expr("if(" + changes + ", -1d, price)"));
  }

  private void sync(Dataset<Row> rows) {
    Session.writeSinkpool(rows, server.url(), Map.of("mode", "sync"));
  }

  /** The INSERT does what one MERGE of the changed rows does from PostgreSQL 15 on. */
  private void expertOnPostgres(Dataset<Row> rows) {
    server.execute(UNLOGGED);
    Session.jdbcWriter(rows, server.url(), PeerBatch.POSTGRES, "org.postgresql.Driver")
        .option("dbtable", "staging")
        .save();
    server.execute(
        "begin",
        "insert into orders ("
            + COLUMNS
            + ") select s.* from staging s left join orders o using (id) where o.id is null or "
            + DIFFERS
            + " on conflict (id) do update set (account, sku, quantity, price, placed) = (excluded.account, excluded.sku, excluded.quantity, excluded.price, excluded.placed)",
        "delete from orders o where not exists (select from staging s where s.id = o.id)",
        "commit",
        "drop table staging");
  }

  private void byHand(Dataset<Row> rows) {
    server.execute(UNLOGGED);
    Session.writeSinkpool(rows, server.url(), Map.of("dbtable", "staging"));
    server.execute(
        "create unlogged table changes as select s.*, o.id old_id from staging s full join orders o on o.id = s.id where o.id is null or s.id is null or "
            + DIFFERS,
        "begin",
        "delete from orders o using changes s where s.id is null and o.id = old_id",
        "update orders o set (account, sku, quantity, price, placed) = (s.account, s.sku, s.quantity, s.price, s.placed) from changes s where o.id = s.id and old_id is not null",
        "insert into orders ("
            + COLUMNS
            + ") select "
            + COLUMNS
            + " from changes where old_id is null",
        "commit",
        "drop table staging, changes");
  }

  private void expertOnMySql(DataFrameWriter<Row> writer) {
    server.execute(MySqlCases.TABLE.replace("orders", "staging"));
    writer.option("dbtable", "staging").save();
    server.execute(
        "set transaction isolation level read committed",
        "begin",
        "update staging s join orders o using (id) set o.account = s.account, o.sku = s.sku, o.quantity = s.quantity, o.price = s.price, o.placed = s.placed"
            + " where not (o.account, binary o.sku, o.quantity, o.price, o.placed) <=> (s.account, binary s.sku, s.quantity, s.price, s.placed)",
        "insert into orders ("
            + COLUMNS
            + ") select s.* from staging s left join orders o using (id) where o.id is null",
        "delete o from orders o left join staging s using (id) where s.id is null",
        "commit",
        "drop table staging");
  }

  /** The most that one side's runs have cost the database. */
  private static final class Harm {
    long walBytes;
    long waitNanos;

    @Override
    public String toString() {
      return String.format(
          Locale.ROOT,
          "%sa wait of %.2f s",
          walBytes == 0 ? "" : (walBytes >> 20) + " MB of WAL and ",
          waitNanos / 1e9);
    }
  }

  private void race(
      Bench bench, String name, double target, String changes, Consumer<Dataset<Row>> peer)
      throws Exception {
    if (bench.wants(name)) {
      Dataset<Row> rows = snapshot(changes).cache();
      rows.count();
      Harm ours = new Harm();
      Harm theirs = new Harm();
      bench.race(
          name,
          target,
          count,
          side(() -> sync(rows), changes, ours),
          side(() -> peer.accept(rows), changes, theirs));
      System.out.println("| | at most " + ours + " for the application; the peer " + theirs + " |");
      rows.unpersist();
    }
  }

  private Race.Side side(Race.Work work, String changes, Harm harm) {
    String checksum =
        Order.checksum(
            LongStream.range(0, count + count / 1000).filter(id -> id % 1000 != 3 || id >= count));
    return () -> {
      ReloadCases.fill(session, server, count, sharing());
      long wal = walBytes();
      var application = new Application(server, count);
      Cost cost;
      try (application) {
        cost = Race.timed(work);
      }
      harm.walBytes = Math.max(harm.walBytes, walBytes() - wal);
      harm.waitNanos = Math.max(harm.waitNanos, application.longestWaitNanos());
      Race.requireArrived(server.rows(Order.CHECKSUM), List.of(checksum));
      Race.requireArrived(
          server.number("select count(*) from orders where (price < 0) <> (" + changes + ")"), 0L);
      Race.requireArrived(server.number("select sum(views) from orders"), application.commits());
      return cost;
    };
  }

  private List<String> sharing() {
    List<String> setUp = new ArrayList<>(List.of(ReloadCases.INDEXES));
    setUp.addAll(
        List.of(
            "drop table if exists accounts",
            "create table accounts (id int primary key)",
            server instanceof PostgresServer
                ? "insert into accounts select generate_series(0, 99999)"
                : "insert into accounts with recursive d as (select 0 n union all select n + 1 from d where n < 399) select a.n * 400 + b.n from d a, d b",
            "alter table orders add views int not null default 0, add updated_at timestamp null, add foreign key (account) references accounts (id)"));
    setUp.addAll(
        server instanceof PostgresServer
            ? List.of(
                "create or replace function touch() returns trigger language plpgsql as 'begin new.updated_at = now(); return new; end'",
                "create trigger touch before update on orders for each row execute function touch()")
            : List.of(
                "alter table orders alter id set default 0", // Or the peer's INSERT would meet a
                // fault of MariaDB 11.4.5.
                "create trigger touch before update on orders for each row set new.updated_at = now()"));
    return setUp;
  }

  private long walBytes() {
    return server instanceof PostgresServer
        ? server.number("select (pg_current_wal_insert_lsn() - '0/0')::bigint")
        : 0;
  }
}
