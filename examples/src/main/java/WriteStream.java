import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.Sinks;
import java.io.Serializable;
import java.util.ArrayDeque;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.streaming.Durations;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

public class WriteStream {
  record Order(long id, String item) implements Serializable {}

  public static void main(String[] args) throws InterruptedException {
    var spark =
        new JavaStreamingContext(new SparkConf().setAppName("orders"), Durations.seconds(1));
    JavaRDD<Order> batch =
        spark.sparkContext().parallelize(List.of(new Order(1, "tea"), new Order(2, "jam")));

    Sink<Order> orders =
        Sink.of(
            "orders",
            Jdbc.into(args[0], "orders", Order.class).createTable(true).upsertOn("id").build());
    Sinks.write(spark.queueStream(new ArrayDeque<>(List.of(batch))), orders);

    spark.start();
    spark.awaitTerminationOrTimeout(3_000); // A real job calls awaitTermination().
    spark.stop(true, true);
    System.out.println("wrote 2 rows to the table orders");
  }
}
