package dev.sinkpool.spark.internal.rows;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.pool.commits.BatchHistory;
import dev.sinkpool.spark.internal.delivery.HasFields;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.io.Serializable;
import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.StructType;

/**
 * How a batch is dealt out to its writers. A hash of columns gives each bucket the same records on
 * a replay, however Spark partitioned the batch, so each bucket can commit by itself.
 *
 * @param columns none for a single writer
 */
public record Spread(int buckets, List<String> columns) implements Serializable {
  public static final Spread ONE_WRITER = new Spread(1, List.of());

  /** A row in its bucket, with a hash of the values that put it there. */
  public record Dealt(Fields fields, long keyHash) implements HasFields, Serializable {}

  /**
   * Throws unless the rows have these columns, and Spark's plan lets their values be the same on a
   * replay.
   */
  public static Spread by(List<String> names, int buckets, Dataset<Row> rows) {
    return new Spread(
        buckets, names.stream().map(name -> StableColumns.require(name, rows)).toList());
  }

  /**
   * Shuffles the rows into one partition for each bucket. The stage before that still runs on all
   * cores. The driver, as the only writer, fetches the partitions as they are.
   *
   * @param inOrder whether each bucket must get its rows in the order of the Dataset. A shuffle
   *     alone hands over its blocks as they arrive.
   */
  public JavaRDD<Dealt> deal(Dataset<Row> given, boolean fromDriver, boolean inOrder) {
    StructType schema = given.schema();
    // Spark would drop a sort that it finds right below a repartition.
    Dataset<Row> rows = SparkReflection.withoutPlan(given);
    JavaRDD<Dealt> dealt;
    if (columns.isEmpty()) {
      boolean asTheyAre = fromDriver || rows.queryExecution().toRdd().getNumPartitions() <= 1;
      dealt =
          RowFields.of(
              asTheyAre ? rows : shuffled(rows, all -> all.repartition(1), inOrder),
              schema,
              (fields, row) -> new Dealt(fields, 0));
      if (fromDriver) {
        return dealt;
      }
    } else {
      Column[] key = columns.stream().map(Spread::column).toArray(Column[]::new);
      dealt =
          RowFields.of(
              shuffled(rows, all -> all.repartition(buckets, key), inOrder)
                  .withColumn("__sinkpool_key", functions.xxhash64(key)),
              schema,
              (fields, row) -> new Dealt(fields, row.getLong(row.numFields() - 1)));
    }
    if (dealt.getNumPartitions() == 0) {
      return JavaSparkContext.fromSparkContext(dealt.context())
          .parallelize(List.<Dealt>of(), buckets);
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

  /**
   * Whether a writer's rows may differ from one time to the next. A hash of stable columns fixes
   * which rows a bucket gets.
   */
  public boolean passesOnRandomness(Dataset<Row> rows) {
    return columns.isEmpty() && !rows.queryExecution().analyzed().deterministic();
  }

  private static Dataset<Row> shuffled(
      Dataset<Row> rows, UnaryOperator<Dataset<Row>> shuffle, boolean inOrder) {
    String place = "__sinkpool_place";
    return inOrder
        ? shuffle
            .apply(rows.withColumn(place, functions.monotonically_increasing_id()))
            .sortWithinPartitions(column(place))
        : shuffle.apply(rows);
  }

  private static Column column(String name) {
    return functions.col("`" + name.replace("`", "``") + "`");
  }

  /** The name of each bucket in the ledger. */
  public List<String> shards() {
    return columns.isEmpty()
        ? List.of(BatchHistory.SHARD)
        : IntStream.range(0, buckets).mapToObj(bucket -> "bucket " + bucket).toList();
  }

  /** The words of a ledger's note. */
  public List<String> words() {
    return Stream.concat(
            Stream.of(String.valueOf(buckets)),
            columns.stream().map(name -> URLEncoder.encode(name, UTF_8)))
        .toList();
  }

  public static Spread of(List<String> words) {
    return new Spread(
        Integer.parseInt(words.get(0)),
        words.stream().skip(1).map(name -> URLDecoder.decode(name, UTF_8)).toList());
  }
}
