package dev.sinkpool.spark;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import java.io.Serializable;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;

/**
 * How a batch is dealt out to its writers. A hash of columns gives each bucket the same records on
 * a replay, however Spark partitioned the batch, so each bucket can commit by itself.
 *
 * @param columns none for a single writer
 */
record Spread(int buckets, List<String> columns) implements Serializable {
  static final Spread ONE_WRITER = new Spread(1, List.of());

  /**
   * Throws unless the rows have these columns, and Spark's plan lets their values be the same on a
   * replay.
   */
  static Spread by(List<String> names, int buckets, Dataset<Row> rows) {
    return new Spread(
        buckets, names.stream().map(name -> StableColumns.require(name, rows)).toList());
  }

  /**
   * Shuffles the rows into one partition for each bucket. The stage before that still runs on all
   * cores. The driver, as the only writer, fetches the partitions as they are.
   */
  JavaRDD<Fields> deal(Dataset<Row> given, boolean fromDriver) {
    if (fromDriver && columns.isEmpty()) {
      return RowFields.of(given);
    }
    // Spark would drop a sort that it finds right below a repartition.
    Dataset<Row> rows = ByName.withoutPlan(given);
    JavaRDD<Fields> dealt =
        RowFields.of(
            columns.isEmpty()
                ? rows
                : rows.repartition(
                    buckets, columns.stream().map(Spread::column).toArray(Column[]::new)));
    if (columns.isEmpty() && dealt.getNumPartitions() > 1) {
      dealt = RowFields.of(rows.repartition(1));
    }
    if (dealt.getNumPartitions() == 0) {
      return JavaSparkContext.fromSparkContext(dealt.context())
          .parallelize(List.<Fields>of(), buckets);
    }
    if (dealt.getNumPartitions() != buckets) {
      throw new FatalException(
          "Spark made "
              + dealt.getNumPartitions()
              + " buckets in place of "
              + buckets
              + "; write without spread-by");
    }
    return dealt;
  }

  private static Column column(String name) {
    return functions.col("`" + name.replace("`", "``") + "`");
  }

  /** The name of each bucket in the ledger. */
  List<String> shards() {
    return columns.isEmpty()
        ? List.of(PartitionWriter.WHOLE_BATCHES)
        : IntStream.range(0, buckets).mapToObj(bucket -> "bucket " + bucket).toList();
  }

  /** The words of a ledger's note. */
  List<String> words() {
    return Stream.concat(
            Stream.of(String.valueOf(buckets)),
            columns.stream().map(name -> URLEncoder.encode(name, UTF_8)))
        .toList();
  }

  static Spread of(List<String> words) {
    return new Spread(
        Integer.parseInt(words.get(0)),
        words.stream().skip(1).map(name -> URLDecoder.decode(name, UTF_8)).toList());
  }
}
