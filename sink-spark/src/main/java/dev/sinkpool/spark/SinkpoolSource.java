package dev.sinkpool.spark;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import dev.sinkpool.spark.internal.rows.SparkSchemas;
import dev.sinkpool.spark.internal.source.CallerErrors;
import dev.sinkpool.spark.internal.source.Calls;
import dev.sinkpool.spark.internal.source.CatalogWrite;
import dev.sinkpool.spark.internal.source.InsertCasts;
import dev.sinkpool.spark.internal.source.QuerySink;
import dev.sinkpool.spark.internal.source.Save;
import dev.sinkpool.spark.internal.source.SinkRelation;
import dev.sinkpool.spark.internal.source.SourceOptions;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SQLContext;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.execution.streaming.Sink;
import org.apache.spark.sql.sources.BaseRelation;
import org.apache.spark.sql.sources.CreatableRelationProvider;
import org.apache.spark.sql.sources.DataSourceRegister;
import org.apache.spark.sql.sources.RelationProvider;
import org.apache.spark.sql.sources.SchemaRelationProvider;
import org.apache.spark.sql.sources.StreamSinkProvider;
import org.apache.spark.sql.streaming.OutputMode;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.StructType;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.collection.immutable.Map;

/**
 * The data source {@code sinkpool}, which Spark finds by that name; docs/data-source.md has its
 * options.
 *
 * <p>It uses Spark's first generation of interfaces, as Spark's own JDBC source does. Those of the
 * second can neither compute a partition again nor serve every save mode.
 */
public final class SinkpoolSource
    implements DataSourceRegister,
        CreatableRelationProvider,
        RelationProvider,
        SchemaRelationProvider,
        StreamSinkProvider {
  private static final Logger log = LoggerFactory.getLogger(SinkpoolSource.class);

  /** Called by Spark. */
  public SinkpoolSource() {}

  @Override
  public String shortName() {
    return "sinkpool";
  }

  /** {@code df.write}. */
  @Override
  public BaseRelation createRelation(
      SQLContext spark, SaveMode asked, Map<String, String> given, Dataset<Row> data) {
    return CallerErrors.plain(() -> save(spark, asked, given, data));
  }

  private static BaseRelation save(
      SQLContext spark, SaveMode asked, Map<String, String> given, Dataset<Row> data) {
    Optional<SaveMode> ofCatalog =
        CatalogWrite.find(spark.sparkSession()).flatMap(CatalogWrite::mode);
    SaveMode mode = ofCatalog.orElse(asked);
    boolean overwrites = mode == SaveMode.Overwrite;
    SourceOptions options = SourceOptions.read(given, spark.sparkSession(), overwrites);
    if (ofCatalog.isPresent()) {
      options.requireStorable();
    }
    boolean areReused = ofCatalog.isPresent() && asked == SaveMode.Append;
    if (areReused) {
      log.warn(
          "{}: saveAsTable appends with the options that Spark's catalog has kept for the table, and ignores any others; save() takes new ones",
          options.sink());
    }
    // For a sink that has no table, CREATE TABLE AS speaks of Spark's catalog alone.
    if (given.contains(Calls.WRITES)) {
      Calls.join(given, options, data, mode);
    } else if (overwrites
        || mode == SaveMode.Append
        || (ofCatalog.isPresent() && !options.tables().isTable())) {
      Calls.note(
          given,
          new Save(options)
              .write(areReused ? InsertCasts.undoneIn(data, options) : data, overwrites, false));
    } else {
      Calls.note(given, new Save(options).writeIfNew(data, mode == SaveMode.Ignore));
    }
    return new SinkRelation(spark, data.schema(), given, options.toString());
  }

  /** A view of SQL, with the columns of the table; or the counts of a call. */
  @Override
  public BaseRelation createRelation(SQLContext spark, Map<String, String> given) {
    if (given.contains(Calls.ID)) {
      return CallerErrors.plain(() -> Calls.resultsOf(given.apply(Calls.ID), spark));
    }
    SourceOptions options = SourceOptions.read(given, spark.sparkSession(), false);
    Schema schema =
        CallerErrors.plain(
            () ->
                options
                    .tables()
                    .schema()
                    .orElseThrow(
                        () ->
                            new FatalException(
                                options.sink()
                                    + " has no table to take the columns from; list them after the name of the view")));
    return new SinkRelation(spark, SparkSchemas.toSpark(schema), given, options.toString());
  }

  /**
   * A view of SQL, with columns of its own. Or a table that {@code writeStream.toTable} enters in
   * Spark's catalog, with no options: the query's own go to {@code createSink}.
   */
  @Override
  public BaseRelation createRelation(
      SQLContext spark, Map<String, String> given, StructType schema) {

    String name =
        SinkRelation.isBare(given)
            ? shortName()
            : SourceOptions.read(given, spark.sparkSession(), false).toString();
    return new SinkRelation(spark, schema, given, name);
  }

  /** Spark 4 asks this, and would otherwise refuse intervals and variants in a batch job. */
  public boolean supportsDataType(DataType type) {
    return true;
  }

  /** {@code df.writeStream}, under Scala 2.12. */
  @Override
  public Sink createSink(
      SQLContext spark,
      Map<String, String> given,
      scala.collection.Seq<String> partitionColumns,
      OutputMode mode) {
    return sinkOf(spark.sparkSession(), given, partitionColumns, mode);
  }

  /** The same under Scala 2.13, whose Seq is another. */
  public Sink createSink(
      SQLContext spark,
      Map<String, String> given,
      scala.collection.immutable.Seq<String> partitionColumns,
      OutputMode mode) {
    return sinkOf(spark.sparkSession(), given, partitionColumns, mode);
  }

  private static Sink sinkOf(
      SparkSession spark, Map<String, String> given, Object partitionColumns, OutputMode mode) {
    return CallerErrors.plain(
        () ->
            new QuerySink(
                SourceOptions.read(given, SparkReflection.list(partitionColumns, "toList"), spark),
                mode,
                spark));
  }
}
