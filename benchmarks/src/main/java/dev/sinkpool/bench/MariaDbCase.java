// needs: jdbc
package dev.sinkpool.bench;

import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.spark.Sinks;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Inserts into MariaDB, with a primary key. */
final class MariaDbCase {
  private MariaDbCase() {}

  static void run(Bench bench) throws Exception {
    if (!bench.wants("mariadb-insert")) {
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
    }
  }
}
