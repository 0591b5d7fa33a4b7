package dev.sinkpool.app.job;

import com.google.inject.AbstractModule;
import com.google.inject.Guice;
import com.google.inject.Provides;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.Sinks;
import dev.sinkpool.tcp.Tcp;
import java.io.File;
import java.io.Serializable;
import java.math.BigDecimal;
import org.apache.spark.SparkConf;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/**
 * Reads lines such as {@code 7,tea,3.50} from a socket, upserts them into a table, and tells a TCP
 * server.
 */
public final class OrdersJob extends AbstractModule {
  /** Its components go to the columns of the same names. */
  public record Order(long id, String item, BigDecimal price) implements Serializable {
    static Order parse(String line) {
      String[] parts = line.split(",");
      return new Order(Long.parseLong(parts[0]), parts[1], new BigDecimal(parts[2]));
    }
  }

  private final Config config;

  private OrdersJob(Config config) {
    this.config = config;
  }

  /** The argument is a file that overrides {@code orders-job.conf}. */
  public static void main(String[] args) throws InterruptedException {
    start(ConfigFactory.parseFile(new File(args[0]))).awaitTermination();
  }

  static JavaStreamingContext start(Config overrides) {
    Config config =
        overrides.withFallback(ConfigFactory.parseResources("orders-job.conf")).resolve();
    JavaStreamingContext streaming =
        Guice.createInjector(new OrdersJob(config)).getInstance(JavaStreamingContext.class);
    streaming.start();
    return streaming;
  }

  /** A sink holds settings and no connection, so it can travel to the executors. */
  @Provides
  Sink<Order> table() {
    Config table = config.getConfig("table");
    var factory =
        Jdbc.into(table.getString("url"), table.getString("name"), Order.class)
            .upsertOn("id")
            .build();
    return Sink.of("table", factory, SinkSettings.from(table.getConfig("sink")));
  }

  @Provides
  Sink<String> feed() {
    return Sink.of("feed", Tcp.from(config.getConfig("feed")).build());
  }

  @Provides
  @SuppressWarnings("CloseableProvides") // It lives as long as the job.
  JavaStreamingContext stream(Sink<Order> table, Sink<String> feed) {
    SparkConf conf =
        new SparkConf()
            .setAppName("orders")
            .setIfMissing("spark.master", "local[2]")
            .setIfMissing("spark.ui.enabled", "false");
    var streaming =
        new JavaStreamingContext(
            conf, Durations.milliseconds(config.getDuration("batch-interval").toMillis()));

    JavaDStream<Order> orders =
        streaming
            .socketTextStream(config.getString("source.host"), config.getInt("source.port"))
            .map(Order::parse);
    Sinks.write(orders, table);
    Sinks.write(orders.map(order -> "order " + order.id() + " is stored"), feed);
    return streaming;
  }
}
