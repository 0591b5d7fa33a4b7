package dev.sinkpool.spark;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.spark.internal.dataset.RowDelivery;
import dev.sinkpool.spark.internal.dataset.RowWatch;
import dev.sinkpool.spark.internal.dataset.RowWrite;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.dstream.StreamOutput;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.function.VoidFunction;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.streaming.api.java.JavaDStream;
import org.apache.spark.streaming.api.java.JavaPairDStream;
import org.apache.spark.streaming.dstream.DStream;
import scala.reflect.ClassTag;
import scala.reflect.ClassTag$;

/**
 * Writes Spark's collections to a sink, with one lease for each partition that has records.
 *
 * <p>Transient failures are retried, whatever the master. A batch that cannot be delivered throws a
 * {@link SinkException} and stops its stream in such a way that a restart delivers it. {@link
 * Delivery} has the less common ways to write.
 */
public final class Sinks {
  private Sinks() {}

  /** Adds an output to the stream; see {@link Delivery#write(JavaDStream)}. */
  public static <T> void write(JavaDStream<? extends T> stream, Sink<T> sink) {
    Delivery.to(sink).write(stream);
  }

  /** The same, for Scala. */
  public static <T> void write(DStream<T> stream, Sink<T> sink) {
    write(new JavaDStream<>(stream, anyType()), sink);
  }

  /** Writes the records, and returns when they are committed. */
  public static <T> Totals write(JavaRDD<? extends T> records, Sink<T> sink) {
    return Delivery.to(sink).write(records);
  }

  /** The same, for Scala. */
  public static <T> Totals write(RDD<T> records, Sink<T> sink) {
    return write(records.toJavaRDD(), sink);
  }

  /** Writes the rows as fields named after their columns. */
  public static Totals writeRows(Dataset<Row> rows, Sink<Fields> sink) {
    var delivery = new RowDelivery(SparkSink.of(sink, false), List.of(), 0);
    return Totals.of(
        RowWatch.one(
            rows.sparkSession(),
            sink,
            false,
            watch ->
                RowWrite.ofJob(
                    delivery, watch, rows, null, () -> null, delivery.prepare(rows, false))));
  }

  /** The same for a Dataset of beans, case classes or tuples. */
  public static Totals writeDataset(Dataset<?> records, Sink<Fields> sink) {
    return writeRows(records.toDF(), sink);
  }

  /** Adds an output to a stream of pairs, each of which becomes two fields with these names. */
  public static <K, V> void writePairs(
      JavaPairDStream<K, V> pairs, String keyName, String valueName, Sink<Fields> sink) {
    List<String> names = List.of(keyName, valueName);
    write(pairs.map(pair -> Fields.of(names, pair._1(), pair._2())), sink);
  }

  /**
   * For Structured Streaming's {@code foreachBatch}. A sink that is exactly-once, as a table that
   * is inserted into is by default, computes each batch on all cores, and takes it in one
   * transaction, under the ids of the query and the batch.
   *
   * @throws FatalException if the sink can be reached, and could take no record
   */
  public static VoidFunction2<Dataset<Row>, Long> batches(Sink<Fields> sink) {
    return batches(sink, List.of());
  }

  /**
   * The same, with a writer for each core. An exactly-once batch is dealt out by a hash of these
   * columns, and each share commits by itself.
   *
   * @param spreadBy columns whose values are the same when a batch is replayed; for an upsert, its
   *     key
   */
  public static VoidFunction2<Dataset<Row>, Long> batches(
      Sink<Fields> sink, List<String> spreadBy) {
    sink.validate();
    RowDelivery delivery = new RowDelivery(SparkSink.of(sink, false), List.copyOf(spreadBy), 0);
    return (rows, batchId) -> delivery.writeBatchOfQuery(rows, batchId, false, () -> null);
  }

  /**
   * {@code foreachRDD} for outputs of your own, without its trap: Spark goes on after a failed
   * output and checkpoints its batch as done. Here a failure stops the stream, makes {@code
   * awaitTermination} throw, and leaves the batch for the restart.
   *
   * @throws IllegalArgumentException if the stream has a checkpoint and the output does not
   *     serialize
   */
  public static <T> void foreachBatch(JavaDStream<T> stream, VoidFunction<JavaRDD<T>> output) {
    StreamOutput.add(stream, (batch, time) -> output.call(batch));
  }

  /** Java's view of a stream never builds arrays of its elements, so any tag will do. */
  private static <T> ClassTag<T> anyType() {
    return ClassTag$.MODULE$.apply(Object.class);
  }
}
