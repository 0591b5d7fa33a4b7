package dev.sinkpool.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.MySqlServer;
import dev.sinkpool.servers.SqlServer;
import java.io.ByteArrayInputStream;
import java.sql.SQLException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.mariadb.jdbc.Statement;

/** Inserts into MariaDB and MySQL, with a primary key. */
final class MySqlCases {
  static final String TABLE =
      "create table orders (id bigint primary key, account int, sku varchar(40), quantity int, price double, placed datetime(3))";

  private MySqlCases() {}

  /** Spark 3.5 knows MySQL's quoting only by the scheme jdbc:mysql. */
  static String urlForSpark(SqlServer mariaDb) {
    return mariaDb.url().replace("jdbc:mariadb", "jdbc:mysql") + "&permitMysqlScheme";
  }

  static void run(Bench bench) throws Exception {
    int count = bench.scaled(1_000_000);
    if (bench.wants("mariadb-insert", "mariadb-ceiling")) {
      try (var server = new MariaDbServer();
          var session = new Session(Map.of())) {
        Dataset<Row> rows = session.rows(session.orders(0, count));
        Race.Side sinkpool = side(server, count, () -> Session.writeSinkpool(rows, server.url()));

        bench.race(
            "mariadb-insert",
            1,
            count,
            sinkpool,
            side(
                server,
                count,
                () ->
                    Session.writeJdbc(
                        rows, urlForSpark(server), PeerBatch.MARIADB, "org.mariadb.jdbc.Driver")));
        bench.race(
            "mariadb-ceiling",
            0,
            count,
            sinkpool,
            side(server, count, loadOfEncodedRows(server, count)));
      }
    }
    if (bench.wants("mysql-insert") && !MySqlServer.isAvailable()) {
      System.out.println("| mysql-insert | skipped: " + MySqlServer.MISSING + " |");
    } else if (bench.wants("mysql-insert")) {
      try (var server = new MySqlServer();
          var session = new Session(Map.of())) {
        Dataset<Row> rows = session.rows(session.orders(0, count));
        bench.race(
            "mysql-insert",
            2,
            count,
            side(server, count, () -> Session.writeSinkpool(rows, server.url())),
            side(
                server,
                count,
                () ->
                    Session.writeJdbc(
                        rows, server.url(), PeerBatch.MYSQL, "com.mysql.cj.jdbc.Driver")));
      }
    }
  }

  private static Race.Side side(SqlServer server, int count, Race.Work work) {
    String checksum = Order.checksum(LongStream.range(0, count));
    return () -> {
      server.execute("drop table if exists orders", TABLE);
      Cost cost = Race.timed(work);
      Race.requireArrived(server.rows(Order.CHECKSUM), List.of(checksum));
      return cost;
    };
  }

  /** The server's own limit: the work only sends text that is ready, without Spark. */
  private static Race.Work loadOfEncodedRows(MariaDbServer server, int count) {
    List<byte[]> parts =
        Session.spans(0, count).stream()
            .map(
                span ->
                    LongStream.range(span.from(), span.until())
                        .mapToObj(Order::of)
                        .map(
                            it ->
                                it.id()
                                    + "\t"
                                    + it.account()
                                    + "\t"
                                    + it.sku()
                                    + "\t"
                                    + it.quantity()
                                    + "\t"
                                    + it.price()
                                    + "\t"
                                    + LocalDateTime.ofInstant(it.placed(), ZoneOffset.UTC)
                                    + "\n")
                        .collect(Collectors.joining())
                        .getBytes(UTF_8))
            .toList();
    return () ->
        parts.parallelStream()
            .forEach(
                part -> {
                  try (var connection = server.connect();
                      var statement = connection.createStatement().unwrap(Statement.class)) {
                    statement.setLocalInfileInputStream(new ByteArrayInputStream(part));
                    statement.execute("load data local infile 'stream' into table orders");
                  } catch (SQLException e) {
                    throw new IllegalStateException(e);
                  }
                });
  }
}
