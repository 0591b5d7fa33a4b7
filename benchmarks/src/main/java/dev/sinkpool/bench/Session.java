package dev.sinkpool.bench;

import dev.sinkpool.pool.Span;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.DataFrameWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructType;

/** Spark on two cores, and orders that wait in its memory, so that no side pays for making them. */
final class Session implements AutoCloseable {
  static final int PARTITIONS = 2;

  final SparkSession sql;
  final JavaSparkContext spark;

  Session(Map<String, String> settings) {
    SparkConf conf =
        new SparkConf()
            .setMaster("local[" + PARTITIONS + "]")
            .setAppName("bench")
            .set("spark.ui.enabled", "false")
            .set("spark.driver.host", "127.0.0.1")
            .set("spark.sql.datetime.java8API.enabled", "true");
    settings.forEach(conf::set);
    sql = SparkSession.builder().config(conf).getOrCreate();
    spark = new JavaSparkContext(sql.sparkContext());
  }

  JavaRDD<Order> orders(long from, long until) {
    return cached(generated(from, until, PARTITIONS));
  }

  JavaRDD<Order> generated(long from, long until, int partitions) {
    long each = (until - from) / partitions;
    return spark
        .parallelize(LongStream.range(0, partitions).boxed().toList(), partitions)
        .mapPartitions(
            index -> {
              long first = from + index.next() * each;
              return LongStream.range(first, first + each).mapToObj(Order::of).iterator();
            });
  }

  static JavaRDD<Order> cached(JavaRDD<Order> orders) {
    orders.cache().count();
    return orders;
  }

  Dataset<Row> rows(JavaRDD<Order> orders) {
    Dataset<Row> rows =
        sql.createDataFrame(orders.map(Order::toRow), StructType.fromDDL(Order.SCHEMA)).cache();
    rows.count();
    return rows;
  }

  /** Spark's own writer, with the driver's rewriting on. */
  static void writeJdbc(Dataset<Row> rows, String url, int batchSize) {
    writeJdbc(rows, url, batchSize, "org.postgresql.Driver");
  }

  static void writeJdbc(Dataset<Row> rows, String url, int batchSize, String driver) {
    jdbcWriter(rows, url, batchSize, driver).save();
  }

  static DataFrameWriter<Row> jdbcWriter(
      Dataset<Row> rows, String url, int batchSize, String driver) {
    String rewriting =
        url.startsWith("jdbc:postgresql")
            ? "&reWriteBatchedInserts=true"
            : "&rewriteBatchedStatements=true";
    return rows.write()
        .format("jdbc")
        .mode("append")
        .option("driver", driver)
        .option("batchsize", PeerBatch.size(batchSize))
        .option("url", url + rewriting)
        .option("dbtable", "orders");
  }

  /** The data source, with its default settings. */
  static void writeSinkpool(Dataset<Row> rows, String url) {
    writeSinkpool(rows, url, Map.of());
  }

  static void writeSinkpool(Dataset<Row> rows, String url, Map<String, String> options) {
    rows.write()
        .format("sinkpool")
        .mode("append")
        .option("url", url)
        .option("dbtable", "orders")
        .options(options)
        .save();
  }

  /** The spans of {@link #orders}, with ids for positions. */
  static List<Span> spans(long from, long until) {
    long each = (until - from) / PARTITIONS;
    return IntStream.range(0, PARTITIONS)
        .mapToObj(i -> new Span("orders", "ids", from + i * each, from + (i + 1) * each))
        .toList();
  }

  @Override
  public void close() {
    sql.stop();
  }
}
