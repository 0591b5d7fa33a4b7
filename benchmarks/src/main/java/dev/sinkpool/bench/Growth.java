package dev.sinkpool.bench;

import com.sun.management.UnixOperatingSystemMXBean;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Sinks;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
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
      seconds(table, session, rows);
      List<Double> small = new ArrayList<>();
      List<Double> large = new ArrayList<>();
      for (int round = 0; round < 5; round++) {
        small.add(seconds(table, session, rows));
        large.add(seconds(table, session, 10 * rows));
      }
      double once = Result.Rates.of(small).median();
      double tenfold = Result.Rates.of(large).median();
      System.out.printf(
          Locale.ROOT,
          "%nOne partition in 512 MB: %,d rows in %.2f s, %,d in %.2f s; %.1f times as long (target: at most 11)%n",
          rows,
          once,
          10 * rows,
          tenfold,
          tenfold / once);
      microBatches(table, session, Integer.parseInt(args[1]));
    }
  }

  private static double seconds(OrdersTable table, Session session, int rows) throws Exception {
    return (double)
            table
                .side(
                    OrdersTable.NO_INDEX,
                    Order.checksum(LongStream.range(0, rows)),
                    () ->
                        Sinks.write(
                            session.generated(0, rows, 1), table.sink(Guarantee.AT_LEAST_ONCE)))
                .run()
        / 1e9;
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
