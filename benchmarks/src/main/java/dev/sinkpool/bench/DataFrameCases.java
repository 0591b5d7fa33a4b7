package dev.sinkpool.bench;

import static dev.sinkpool.bench.OrdersTable.NO_INDEX;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Scratch;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.streaming.Trigger;
import org.apache.spark.sql.types.DataTypes;

/** The data source with its default settings. Both sides get the same DataFrame. */
record DataFrameCases(Bench bench, OrdersTable table, Session session, Path directory) {
  static void run(Bench bench) throws Exception {
    if (bench.wants(
        "df-cached",
        "df-by-hand",
        "df-parquet",
        "df-wide",
        "df-micro-batch",
        "df-start",
        "df-flushes",
        "df-costly-once")) {
      try (var server = new PostgresServer();
          var session = new Session(Map.of());
          Scratch scratch = Scratch.create("bench")) {
        var cases = new DataFrameCases(bench, new OrdersTable(server), session, scratch.path());
        cases.sixColumns();
        cases.wide();
        cases.microBatches();
        cases.start();
        cases.costlyStream();
      }
    }
  }

  private Dataset<Row> orders(long from, long until) {
    return session.sql.range(from, until, 1, Session.PARTITIONS).selectExpr(Order.FROM_ID);
  }

  private static Dataset<Row> cached(Dataset<Row> rows) {
    rows.cache().count();
    return rows;
  }

  private Dataset<Row> inParquet(Dataset<Row> rows, String name) {
    rows.write().parquet(directory.resolve(name).toString());
    return session.sql.read().parquet(directory.resolve(name).toString());
  }

  private Race.Side side(
      int count, List<Dataset<Row>> frames, BiConsumer<Dataset<Row>, String> writer) {
    return table.side(
        NO_INDEX,
        Order.checksum(LongStream.range(0, count)),
        () -> frames.forEach(rows -> writer.accept(rows, table.server().url())));
  }

  private void besideSpark(String name, double target, int count, List<Dataset<Row>> frames)
      throws Exception {
    bench.race(
        name,
        target,
        count,
        side(count, frames, Session::writeSinkpool),
        side(count, frames, (rows, url) -> Session.writeJdbc(rows, url, PeerBatch.POSTGRES)));
  }

  private void sixColumns() throws Exception {
    int count = bench.scaled(1_000_000);
    if (bench.wants("df-cached", "df-by-hand", "df-flushes")) {
      List<Dataset<Row>> rows = List.of(cached(orders(0, count)));
      besideSpark("df-cached", 4.3, count, rows);
      bench.race(
          "df-by-hand",
          0.95,
          count,
          side(count, rows, Session::writeSinkpool),
          side(count, rows, PostgresPeers::copyByHand));
      bench.race(
          "df-flushes",
          0,
          count,
          side(count, rows, Session::writeSinkpool),
          side(
              count,
              rows,
              (frame, url) ->
                  Session.writeSinkpool(
                      frame, url, Map.of("flush.records", "" + count, "flush.bytes", "1GiB"))));
      rows.get(0).unpersist();
    }
    if (bench.wants("df-parquet")) {
      besideSpark("df-parquet", 3.3, count, List.of(inParquet(orders(0, count), "orders")));
    }
  }

  private void wide() throws Exception {
    if (!bench.wants("df-wide")) {
      return;
    }
    int count = bench.scaled(200_000);
    Function<String, Stream<String>> tenTimes =
        format -> IntStream.range(0, 10).mapToObj(format::formatted);
    Dataset<Row> rows =
        inParquet(
            session
                .sql
                .range(0, count, 1, Session.PARTITIONS)
                .selectExpr(
                    Stream.of(
                            "id * 31 + %1$d n%1$d",
                            "cast((id * 7 + %1$d) / 100 as decimal(12, 2)) d%1$d",
                            "concat('text-%1$d-', id) s%1$d",
                            "timestamp_millis(1700000000000 + id * 10 + %1$d) t%1$d")
                        .flatMap(tenTimes)
                        .toArray(String[]::new)),
            "wide");
    String columns =
        Stream.of("n%d bigint", "d%d numeric(12, 2)", "s%d text", "t%d timestamptz")
            .flatMap(tenTimes)
            .collect(joining(", "));
    String checksum =
        rows.selectExpr("count(*)", "sum(n9)", "sum(d9)", "sum(length(s9))").first().mkString("|");
    PostgresServer server = table.server();
    Function<Race.Work, Race.Side> side =
        work ->
            () -> {
              server.execute(
                  "drop table if exists orders",
                  "create table orders (" + columns + ") with (autovacuum_enabled = off)",
                  "checkpoint");
              Cost cost = Race.timed(work);
              Race.requireArrived(
                  server.rows("select count(*), sum(n9), sum(d9), sum(length(s9)) from orders"),
                  List.of(checksum));
              return cost;
            };
    bench.race(
        "df-wide",
        4.3,
        count,
        side.apply(() -> Session.writeSinkpool(rows, server.url())),
        side.apply(() -> Session.writeJdbc(rows, server.url(), PeerBatch.POSTGRES_WIDE)));
  }

  private void microBatches() throws Exception {
    if (bench.wants("df-micro-batch")) {
      int batches = bench.scaled(100);
      besideSpark(
          "df-micro-batch",
          3,
          batches * 1_000,
          LongStream.range(0, batches)
              .mapToObj(i -> cached(orders(i * 1_000, (i + 1) * 1_000)))
              .toList());
      session.sql.catalog().clearCache();
    }
  }

  /** What a write costs before its first row: the rates are writes a second. */
  private void start() throws Exception {
    if (bench.wants("df-start")) {
      int writes = bench.scaled(50);
      List<Dataset<Row>> frames =
          LongStream.range(0, writes).mapToObj(i -> cached(orders(2 * i, 2 * i + 2))).toList();
      bench.race(
          "df-start",
          0,
          writes,
          side(2 * writes, frames, Session::writeSinkpool),
          side(2 * writes, frames, PostgresPeers::copyByHand));
      session.sql.catalog().clearCache();
    }
  }

  /** Two batches of two files each. */
  private void costlyStream() throws Exception {
    if (!bench.wants("df-costly-once")) {
      return;
    }
    int count = bench.scaled(400_000);
    inParquet(session.sql.range(0, count, 1, 4).selectExpr(Order.FROM_ID), "stream");
    session
        .sql
        .udf()
        .register(
            "costly",
            (UDF1<Long, Long>)
                id -> {
                  for (long until = System.nanoTime() + 10_000; System.nanoTime() < until; ) {
                    Thread.onSpinWait();
                  }
                  return id;
                },
            DataTypes.LongType);
    Function<String, Race.Side> side =
        guarantee ->
            table.side(
                NO_INDEX,
                Order.checksum(LongStream.range(0, count)),
                () ->
                    session
                        .sql
                        .readStream()
                        .schema(Order.SCHEMA)
                        .option("maxFilesPerTrigger", 2)
                        .parquet(directory.resolve("stream").toString())
                        .withColumn("id", functions.expr("costly(id)"))
                        .writeStream()
                        .format("sinkpool")
                        .options(
                            Map.of(
                                "url",
                                table.server().url(),
                                "table",
                                "orders",
                                "guarantee",
                                guarantee,
                                "checkpointLocation",
                                directory.resolve("" + UUID.randomUUID()).toString()))
                        .trigger(Trigger.AvailableNow())
                        .start()
                        .awaitTermination());
    bench.race(
        "df-costly-once", 0.85, count, side.apply("exactly-once"), side.apply("at-least-once"));
  }
}
