package dev.sinkpool.bench;

import com.zaxxer.hikari.HikariDataSource;
import dev.sinkpool.pool.Span;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.apache.spark.api.java.JavaRDD;
import org.postgresql.PGConnection;

/** What a careful programmer would write by hand. */
final class PostgresPeers {
  private static final Map<String, HikariDataSource> POOLS = new ConcurrentHashMap<>();
  private static final int ROWS_PER_BATCH = 10_000;
  private static final String UPSERT =
      "insert into orders values (?, ?, ?, ?, ?, ?) on conflict (id) do update set account = excluded.account, sku = excluded.sku, quantity = excluded.quantity, price = excluded.price, placed = excluded.placed";

  private PostgresPeers() {}

  private static Connection borrow(String url) throws SQLException {
    return POOLS
        .computeIfAbsent(
            url,
            unused -> {
              HikariDataSource pool = new HikariDataSource();
              pool.setJdbcUrl(url + "&reWriteBatchedInserts=true");
              pool.setMaximumPoolSize(Session.PARTITIONS);
              pool.setAutoCommit(false);
              return pool;
            })
        .getConnection();
  }

  static void upsertInBatches(JavaRDD<Order> orders, String url) {
    orders.foreachPartition(
        partition -> {
          try (var connection = borrow(url);
              PreparedStatement upsert = connection.prepareStatement(UPSERT)) {
            for (int rows = 1; partition.hasNext(); rows++) {
              Order order = partition.next();
              upsert.setLong(1, order.id());
              upsert.setInt(2, order.account());
              upsert.setString(3, order.sku());
              upsert.setInt(4, order.quantity());
              upsert.setDouble(5, order.price());
              upsert.setObject(6, order.placed().atOffset(ZoneOffset.UTC));
              upsert.addBatch();
              if (rows % ROWS_PER_BATCH == 0) {
                upsert.executeBatch();
              }
            }
            upsert.executeBatch();
            connection.commit();
          }
        });
  }

  /**
   * Has the server encode the table's rows now. The work only sends those bytes back, without
   * Spark.
   */
  static Race.Work copyOfWhatIsThere(String url, int count) throws SQLException, IOException {
    List<Callable<Long>> copies = new ArrayList<>();
    for (Span span : Session.spans(0, count)) {
      var encoded = new ByteArrayOutputStream();
      try (var connection = borrow(url)) {
        connection
            .unwrap(PGConnection.class)
            .getCopyAPI()
            .copyOut(
                "copy (select * from orders where id >= "
                    + span.from()
                    + " and id < "
                    + span.until()
                    + " order by id) to stdout (format binary)",
                encoded);
        connection.commit();
      }
      byte[] bytes = encoded.toByteArray();
      copies.add(
          () -> {
            try (var connection = borrow(url)) {
              long rows =
                  connection
                      .unwrap(PGConnection.class)
                      .getCopyAPI()
                      .copyIn(
                          "copy orders from stdin (format binary)",
                          new ByteArrayInputStream(bytes));
              connection.commit();
              return rows;
            }
          });
    }
    return () -> {
      ExecutorService threads = Executors.newFixedThreadPool(copies.size());
      for (Future<Long> copy : threads.invokeAll(copies)) {
        copy.get();
      }
      threads.shutdown();
    };
  }
}
