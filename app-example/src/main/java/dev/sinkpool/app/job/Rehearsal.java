package dev.sinkpool.app.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.PrintStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Map;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** Runs {@link OrdersJob} between embedded servers. */
public final class Rehearsal {
  private static final int ORDERS = 1_000;

  private Rehearsal() {}

  /** Returns whether both servers got every order. */
  public static boolean run(PrintStream console) throws IOException, InterruptedException {
    try (var postgres = new PostgresServer();
        var feed = new LineCollector();
        var source = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      postgres.execute(
          "create table orders (id bigint primary key, item text, price numeric(8, 2))");
      source.setSoTimeout(60_000);
      try (JavaStreamingContext job =
              OrdersJob.start(
                  ConfigFactory.parseMap(
                      Map.of(
                          "source.port",
                          source.getLocalPort(),
                          "table.url",
                          postgres.url(),
                          "feed.port",
                          feed.port())));
          Socket reader = source.accept()) {
        for (int id = 0; id < ORDERS; id++) {
          reader.getOutputStream().write((id + ",tea,3.50\n").getBytes(UTF_8));
        }
        for (int waits = 0; feed.lines().size() < ORDERS && waits < 600; waits++) {
          job.awaitTerminationOrTimeout(100);
        }
        job.stop();
      }
      long rows = postgres.number("select count(*) from orders");
      console.println(
          "sent "
              + ORDERS
              + " orders; the table has "
              + rows
              + " rows, and the TCP server "
              + feed.lines().size()
              + " lines");
      return rows == ORDERS && feed.lines().size() == ORDERS;
    } finally {
      Pools.closeAll();
    }
  }
}
