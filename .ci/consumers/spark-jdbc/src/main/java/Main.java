import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.Sinks;
import java.sql.DriverManager;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;

/** Spark and JDBC, with neither Spark SQL, Kafka nor PostgreSQL's driver. */
public final class Main {
  record Order(long id) {}

  public static void main(String[] args) throws Exception {
    String url = "jdbc:h2:mem:shop";
    var conf = new SparkConf().setMaster("local").setAppName("shop").set("spark.ui.enabled", "false");
    try (var spark = new JavaSparkContext(conf);
        var database = DriverManager.getConnection(url)) {
      database.createStatement().execute("create table orders (id bigint primary key)");
      Sink<Order> orders = Sink.of("orders", Jdbc.into(url, "orders", Order.class).upsertOn().build());
      Sinks.write(spark.parallelize(List.of(1L, 2L, 1L), 1).map(Order::new), orders);
      int rows = database.createStatement().executeUpdate("delete from orders");
      if (rows != 2) {
        throw new AssertionError(rows + " rows");
      }
      System.out.println("spark-jdbc: the rows arrived");
    }
  }
}
