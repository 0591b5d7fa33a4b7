package dev.sinkpool.bench;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Sinks;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.LongStream;

/** One huge partition, and then many small batches, in a JVM with a heap of 512 MB. */
final class Growth {
  private Growth() {}

  static void run(Bench bench) throws IOException, InterruptedException {
    if (bench.wants("growth")) {
      ProcessBuilder jvm =
          bench.java(
              "512m",
              System.getProperty("java.class.path"),
              Growth.class.getName(),
              "" + bench.scaled(1_000_000),
              "" + bench.scaled(2_000));
      Race.requireArrived(jvm.inheritIO().start().waitFor(), 0);
    }
  }

  public static void main(String[] args) throws Exception {
    // Spark's history of jobs would otherwise grow until its own limits.
    Map<String, String> settings =
        Map.of("spark.ui.retainedJobs", "20", "spark.ui.retainedStages", "20");
    try (var server = new PostgresServer();
        var session = new Session(settings)) {
      OrdersTable table = new OrdersTable(server);
      int rows = Integer.parseInt(args[0]);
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
    IntFunction<Race.Side> side =
        count ->
            table.side(
                OrdersTable.NO_INDEX,
                Order.checksum(LongStream.range(0, count)),
                () -> write.accept(count));
    Race.Side small = side.apply(rows);
    small.run();
    Result result = new Race(way, 0, 1, small, side.apply(10 * rows)).run(3, Duration.ZERO);
    System.out.printf(
        Locale.ROOT,
        "%nOne partition of %s in 512 MB: %,d rows in %.2f s, %,d in %.2f s; %.1f times as long%n",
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
