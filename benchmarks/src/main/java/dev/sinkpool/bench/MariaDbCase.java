package dev.sinkpool.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.spark.Sinks;
import java.io.ByteArrayInputStream;
import java.sql.SQLException;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.mariadb.jdbc.Statement;

/** Inserts into MariaDB, with a primary key. */
final class MariaDbCase {
  private MariaDbCase() {}

  static void run(Bench bench) throws Exception {
    if (!bench.wants("mariadb-insert", "mariadb-ceiling")) {
      return;
    }
    int count = bench.scaled(1_000_000);
    String checksum = Order.checksum(LongStream.range(0, count));
    try (var server = new MariaDbServer();
        var session = new Session(Map.of())) {
      JavaRDD<Order> orders = session.orders(0, count);
      Dataset<Row> rows = session.rows(orders);
      Sink<Order> sink = Sink.of("orders", Jdbc.into(server.url(), "orders", Order.class).build());
      Function<Race.Work, Race.Side> side =
          work ->
              () -> {
                server.execute(
                    "drop table if exists orders",
                    "create table orders (id bigint primary key, account int, sku varchar(40), quantity int, price double, placed datetime(3))");
                long nanos = Race.timed(work);
                Race.requireArrived(server.rows(Order.CHECKSUM), List.of(checksum));
                return nanos;
              };
      // Spark 3.5 knows MySQL's quoting only by the scheme jdbc:mysql.
      String sparkUrl = server.url().replace("jdbc:mariadb", "jdbc:mysql") + "&permitMysqlScheme";
      bench.race(
          "mariadb-insert",
          2,
          count,
          side.apply(() -> Sinks.write(orders, sink)),
          side.apply(() -> Session.writeJdbc(rows, sparkUrl)));
      bench.race(
          "mariadb-ceiling",
          0,
          count,
          side.apply(() -> Sinks.write(orders, sink)),
          side.apply(loadOfEncodedRows(server, count)));
    }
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
