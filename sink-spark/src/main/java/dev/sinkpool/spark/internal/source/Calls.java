package dev.sinkpool.spark.internal.source;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.commits.Counts;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;

/**
 * The driver's side of {@code sinkpool.write} and {@code sinkpool.transaction}. Spark's writer
 * takes one DataFrame and returns nothing, and is all that a client of Spark Connect has. So such a
 * call gives each of its writes a random {@link #ID}, and then reads the counts of that id through
 * the data source. The writes of a transaction wait here until the last has come.
 */
public final class Calls {
  public static final String ID = "call.id";

  /** The number of a transaction's writes. */
  public static final String WRITES = "call.writes";

  /**
   * Far more than can be under way at once. The oldest are those whose callers have read them, or
   * died.
   */
  private static final int MOST_KEPT = 1_000;

  private static final StructType COUNTS =
      StructType.fromDDL(
          "written long, rejected long, inserted long, updated long, deleted long, unchanged long");
  private static final Map<String, List<JointSave.Request>> WAITING = latest();
  private static final Map<String, List<Counts>> RESULTS = latest();

  private Calls() {}

  private static <V> Map<String, V> latest() {
    return Collections.synchronizedMap(
        new LinkedHashMap<>() {
          @Override
          protected boolean removeEldestEntry(Map.Entry<String, V> eldest) {
            return size() > MOST_KEPT;
          }
        });
  }

  /** Keeps the counts of a write, if its caller will ask for them. */
  public static void note(scala.collection.immutable.Map<String, String> given, Counts counts) {
    if (given.contains(ID)) {
      RESULTS.put(given.apply(ID), List.of(counts));
    }
  }

  /** Adds a write to its transaction, and does them all if it is the last. */
  public static void join(
      scala.collection.immutable.Map<String, String> given,
      SourceOptions options,
      Dataset<Row> rows,
      SaveMode mode) {
    String id = given.apply(ID);
    List<JointSave.Request> requests =
        new ArrayList<>(requireNonNullElse(WAITING.remove(id), List.of()));
    requests.add(new JointSave.Request(options, rows, mode));
    if (requests.size() < Integer.parseInt(given.apply(WRITES))) {
      WAITING.put(id, requests);
    } else {
      RESULTS.put(id, new JointSave(requests).write());
    }
  }

  /** A row for each write of a call, in their order. */
  public static BaseRelation resultsOf(String id, SQLContext spark) {
    List<Counts> counts = RESULTS.get(id);
    if (counts == null) {
      throw new FatalException(
          "the driver has no result of this call; see whether the tables have the rows");
    }
    return new Results(spark, counts.stream().map(Calls::rowOf).toList());
  }

  private static Row rowOf(Counts counts) {
    Changes changes = counts.changes();
    return changes == null
        ? RowFactory.create(counts.written(), counts.rejected(), null, null, null, null)
        : RowFactory.create(
            counts.written(),
            counts.rejected(),
            changes.inserted(),
            changes.updated(),
            changes.deleted(),
            changes.unchanged());
  }

  private static final class Results extends BaseRelation implements TableScan {
    private final SQLContext spark;
    private final List<Row> rows;

    Results(SQLContext spark, List<Row> rows) {
      this.spark = spark;
      this.rows = rows;
    }

    @Override
    public SQLContext sqlContext() {
      return spark;
    }

    @Override
    public StructType schema() {
      return COUNTS;
    }

    @Override
    public RDD<Row> buildScan() {
      return JavaSparkContext.fromSparkContext(spark.sparkContext()).parallelize(rows, 1).rdd();
    }
  }
}
