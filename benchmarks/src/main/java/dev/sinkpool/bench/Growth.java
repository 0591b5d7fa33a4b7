package dev.sinkpool.bench;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Sinks;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** One huge partition, many small batches, and huge overwrites, in a JVM with a heap of 512 MB. */
final class Growth {
  private static final String RELOADS = "reloads";

  private static final String SYNC = "sync";

  private Growth() {}

  static void run(Bench bench) throws IOException, InterruptedException {
    if (bench.wants("growth")) {
      inSmallJvm(bench, bench.scaled(1_000_000), "" + bench.scaled(2_000));
    }
    if (bench.wants("reload-growth")) {
      inSmallJvm(bench, bench.scaled(bench.scaled(1_000_000)), RELOADS);
    }
    if (bench.wants("sync-growth")) {
      inSmallJvm(bench, bench.scaled(bench.scaled(10_000_000)), SYNC);
    }
  }

  private static void inSmallJvm(Bench bench, int rows, String batches)
      throws IOException, InterruptedException {
    ProcessBuilder jvm =
        bench.java(
            "512m",
            System.getProperty("java.class.path"),
            Growth.class.getName(),
            "" + rows,
            batches);
    Race.requireArrived(jvm.inheritIO().start().waitFor(), 0);
  }

  public static void main(String[] args) throws Exception {
    // Spark's history of jobs would otherwise grow until its own limits.
    Map<String, String> settings =
        Map.of("spark.ui.retainedJobs", "20", "spark.ui.retainedStages", "20");
    try (var server = new PostgresServer();
        var session = new Session(settings)) {
      OrdersTable table = new OrdersTable(server);
      int rows = Integer.parseInt(args[0]);
      if (args[1].equals(SYNC)) {
        SyncCases.once(session, rows);
        return;
      }
      if (args[1].equals(RELOADS)) {
        reloads(table, session, rows);
        return;
      }
      tenfold(
          "an RDD",
          table,
          rows,
          count ->
              Sinks.write(session.generated(0, count, 1), table.sink(Guarantee.AT_LEAST_ONCE)));
      tenfold(
          "the data source",
          table,
          rows,
          count ->
              Session.writeSinkpool(
                  session.sql.range(0, count, 1, 1).selectExpr(Order.FROM_ID), server.url()));
      microBatches(table, session, Integer.parseInt(args[1]));
    }
  }

  private static void tenfold(String way, OrdersTable table, int rows, IntConsumer write)
      throws Exception {
    tenfold(
        "One partition of " + way,
        rows,
        3,
        count ->
            table.side(
                OrdersTable.NO_INDEX,
                Order.checksum(LongStream.range(0, count)),
                () -> write.accept(count)));
  }

  /**
   * An overwrite of an indexed table in each way, which is chosen by what else the table or the
   * write has.
   */
  private static void reloads(OrdersTable table, Session session, int rows) throws Exception {
    PostgresServer server = table.server();
    server.execute("create publication of_inserts with (publish = 'insert')");
    for (var way :
        List.of(
            Map.entry("a swap", "select 1"),
            Map.entry("the difference", ReloadCases.VIEW),
            Map.entry(
                "the difference in all rows", "alter publication of_inserts add table orders"),
            Map.entry("one writer", "select 1"))) {
      tenfold(
          "An overwrite by " + way.getKey(),
          rows,
          1,
          count ->
              () -> {
                ReloadCases.fill(
                    session,
                    server,
                    count,
                    Stream.concat(Stream.of(ReloadCases.INDEXES), Stream.of(way.getValue()))
                        .toList());
                Cost cost =
                    Race.timed(
                        () ->
                            ReloadCases.overwrite(
                                ReloadCases.changed(ReloadCases.orders(session, count)),
                                server.url(),
                                way.getKey().equals("one writer")
                                    ? Map.of("before-sql", "select 1")
                                    : Map.of()));
                Race.requireArrived(
                    server.rows("select count(*), count(*) filter (where price < 0) from orders"),
                    List.of(count + "|" + count / 100));
                return cost;
              });
    }
  }

  private static void tenfold(String way, int rows, int rounds, IntFunction<Race.Side> side)
      throws Exception {
    Race.Side small = side.apply(rows);
    small.run();
    Result result = new Race(way, 0, 1, small, side.apply(10 * rows)).run(rounds, Duration.ZERO);
    System.out.printf(
        Locale.ROOT,
        "%n%s in 512 MB: %,d rows in %.2f s, %,d in %.2f s; %.1f times as long%n",
        way,
        rows,
        1 / result.rate(result.sinkpool()),
        10 * rows,
        1 / result.rate(result.peer()),
        result.ratio());
  }

  private static void microBatches(OrdersTable table, Session session, int batches)
      throws InterruptedException {
    table.create(OrdersTable.NO_INDEX);
    Delivery<Order> once = Delivery.to(table.sink(Guarantee.EXACTLY_ONCE));
    System.out.println(
        "\n| after batch | heap, MB | threads | connections | open files | ledger rows | ledger bytes |\n|--:|--:|--:|--:|--:|--:|--:|");
    for (long batch = 1; batch <= batches; batch++) {
      long from = (batch - 1) * 100;
      once.writeSpans(
          session.generated(from, from + 100, Session.PARTITIONS),
          Session.spans(from, from + 100),
          Order::id,
          order -> order);
      if (batch % (batches / 4) == 0) {
        for (int i = 0; i < 2; i++) {
          System.gc();
          Thread.sleep(2_000); // Spark frees a task's broadcast only after a collection.
        }
        System.gc();
        System.out.printf(
            Locale.ROOT,
            "| %d | %d | %d | %d | %d | %s |%n",
            batch,
            ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() >> 20,
            Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !thread.getName().startsWith("block-manager-"))
                .count(),
            table.server().connections(),
            ((UnixOperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean())
                .getOpenFileDescriptorCount(),
            table
                .server()
                .rows("select count(*), sum(length(positions)) from sinkpool_ledger_v1")
                .get(0)
                .replace("|", " | "));
      }
    }
    table.check(Order.checksum(LongStream.range(0, batches * 100L)));
  }
}
