package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.config.InvalidSettingException;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.InsertableRelation;
import org.apache.spark.sql.sources.TableScan;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What SQL's INSERT writes to. */
public final class SinkRelation extends BaseRelation implements InsertableRelation, TableScan {
  private static final Logger log = LoggerFactory.getLogger(SinkRelation.class);

  private final SQLContext spark;
  private final StructType schema;
  private final scala.collection.immutable.Map<String, String> given;
  private final String name;
  private volatile boolean isWritten;

  /** {@code name} is what Spark's plans show of it, since the options may hold a password. */
  public SinkRelation(
      SQLContext spark,
      StructType schema,
      scala.collection.immutable.Map<String, String> given,
      String name) {
    this.spark = spark;
    this.schema = schema;
    this.given = given;
    this.name = name;
  }

  /** Whether {@code writeStream.toTable} has entered the table, which stores no options. */
  public static boolean isBare(scala.collection.immutable.Map<String, String> given) {
    return given.size() == (given.contains("path") ? 1 : 0);
  }

  @Override
  public SQLContext sqlContext() {
    return spark;
  }

  @Override
  public StructType schema() {
    return schema;
  }

  @Override
  public void insert(Dataset<Row> data, boolean overwrite) {
    if (isBare(given)) {
      throw new InvalidSettingException(
          "Spark has kept no options for this table, such as url; write to it with save() or a stream");
    }
    SourceOptions options = SourceOptions.read(given, data.sparkSession(), overwrite);
    if (StackWalker.getInstance()
        .walk(
            frames ->
                frames.anyMatch(
                    frame ->
                        frame.getMethodName().equals("insertInto")
                            && frame.getClassName().endsWith("DataFrameWriter")))) {
      if (overwrite || options.loads().sync() != null) {
        throw new InvalidSettingException(
            "Spark drops the options of insertInto, such as replaceWhere, so an overwrite or a sync by that call could replace more than was meant; use save(), or SQL's INSERT OVERWRITE");
      }
      log.warn(
          "{}: insertInto writes with the options that Spark has kept for the table, and ignores any others; save() takes new ones",
          options.sink());
    }
    if (CatalogWrite.find(data.sparkSession()).isPresent()) {
      options.requireStorable();
    }
    CallerErrors.plain(
        () -> new Save(options).write(InsertCasts.undoneIn(data, options), overwrite, isWritten));
    isWritten = true;
  }

  @Override
  public RDD<Row> buildScan() {
    return CallerErrors.plain(
        () -> {
          throw new FatalException("sinkpool only writes; read the table with the format jdbc");
        });
  }

  @Override
  public String toString() {
    return name;
  }
}
