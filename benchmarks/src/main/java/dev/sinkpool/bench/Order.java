package dev.sinkpool.bench;

import java.io.Serializable;
import java.time.Instant;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/** The row of the database cases: six columns, about 70 bytes. */
record Order(long id, int account, String sku, int quantity, double price, Instant placed)
    implements Serializable {
  static final String SCHEMA =
      "id long, account int, sku string, quantity int, price double, placed timestamp";
  static final String CHECKSUM =
      "select count(*), sum(id), sum(account), sum(length(sku)), sum(quantity) from orders";

  /** The same as {@link #of}, in Spark SQL. */
  static final String[] FROM_ID = {
    "id",
    "int(id * 31 % 100000) account",
    "concat('SKU-', 1000000000 + id * 7919 % 1000000000, '-EU-WEST') sku",
    "int(1 + id % 9) quantity",
    "double(id % 40000) / 4 price",
    "timestamp_millis(1700000000000 + id * 10) placed"
  };

  static Order of(long id) {
    return new Order(
        id,
        (int) (id * 31 % 100_000),
        "SKU-" + (1_000_000_000 + id * 7919 % 1_000_000_000) + "-EU-WEST",
        1 + (int) (id % 9),
        (double) (id % 40_000) / 4,
        Instant.ofEpochMilli(1_700_000_000_000L + id * 10));
  }

  /** What {@link #CHECKSUM} gives for these ids. */
  static String checksum(LongStream ids) {
    long[] sums = new long[5];
    ids.mapToObj(Order::of)
        .forEach(
            order -> {
              sums[0]++;
              sums[1] += order.id;
              sums[2] += order.account;
              sums[3] += order.sku.length();
              sums[4] += order.quantity;
            });
    return LongStream.of(sums).mapToObj(Long::toString).collect(Collectors.joining("|"));
  }

  Row toRow() {
    return RowFactory.create(id, account, sku, quantity, price, placed);
  }

  String toJson() {
    return "{\"id\":"
        + id
        + ",\"account\":"
        + account
        + ",\"sku\":\""
        + sku
        + "\",\"quantity\":"
        + quantity
        + ",\"price\":"
        + price
        + ",\"placed\":\""
        + placed
        + "\"}";
  }
}
