package dev.sinkpool.bench;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.zaxxer.hikari.HikariDataSource;
import de.bytefish.pgbulkinsert.PgBulkInsert;
import de.bytefish.pgbulkinsert.mapping.AbstractMapping;
import dev.sinkpool.pool.Span;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Spliterators;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.StreamSupport;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.unsafe.types.UTF8String;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyIn;

/** What a careful programmer would write by hand. */
final class PostgresPeers {
  private static final Map<String, HikariDataSource> POOLS = new ConcurrentHashMap<>();
  private static final int ROWS_PER_BATCH = PeerBatch.size(PeerBatch.POSTGRES_UPSERT);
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

  /** Spark's own rows straight into binary COPY, with no check of any value and no null. */
  static void copyByHand(Dataset<Row> orders, String url) {
    orders
        .select("*")
        .queryExecution()
        .toRdd()
        .toJavaRDD()
        .foreachPartition(
            rows -> {
              try (var connection = borrow(url)) {
                CopyIn copy =
                    connection
                        .unwrap(PGConnection.class)
                        .getCopyAPI()
                        .copyIn("copy orders from stdin (format binary)");
                ByteBuffer out =
                    ByteBuffer.allocate(80 * 1024)
                        .put("PGCOPY\n\377\r\n\0".getBytes(ISO_8859_1))
                        .putLong(0);
                while (rows.hasNext()) {
                  InternalRow row = rows.next();
                  UTF8String sku = row.getUTF8String(2);
                  out.putShort((short) 6)
                      .putInt(8)
                      .putLong(row.getLong(0))
                      .putInt(4)
                      .putInt(row.getInt(1))
                      .putInt(sku.numBytes());
                  sku.writeTo(out);
                  out.putInt(4)
                      .putInt(row.getInt(3))
                      .putInt(8)
                      .putDouble(row.getDouble(4))
                      .putInt(8)
                      .putLong(row.getLong(5) - 946_684_800_000_000L);
                  if (out.position() >= 64 * 1024) {
                    copy.writeToCopy(out.array(), 0, out.position());
                    out.clear();
                  }
                }
                copy.writeToCopy(out.putShort((short) -1).array(), 0, out.position());
                copy.endCopy();
                connection.commit();
              }
            });
  }

  static void bulkInsert(JavaRDD<Order> orders, String url) {
    orders.foreachPartition(
        partition -> {
          try (var connection = borrow(url)) {
            new PgBulkInsert<>(new OrderMapping())
                .saveAll(
                    connection.unwrap(PGConnection.class),
                    StreamSupport.stream(Spliterators.spliteratorUnknownSize(partition, 0), false));
            connection.commit();
          }
        });
  }

  private static final class OrderMapping extends AbstractMapping<Order> {
    OrderMapping() {
      super("public", "orders");
      mapLongPrimitive("id", Order::id);
      mapIntegerPrimitive("account", Order::account);
      mapText("sku", Order::sku);
      mapIntegerPrimitive("quantity", Order::quantity);
      mapDoublePrimitive("price", Order::price);
      mapTimeStampTz("placed", order -> order.placed().atZone(ZoneOffset.UTC));
    }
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
