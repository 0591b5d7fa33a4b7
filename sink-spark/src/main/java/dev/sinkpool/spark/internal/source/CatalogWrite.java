package dev.sinkpool.spark.internal.source;

import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.List;
import java.util.Optional;
import org.apache.spark.sql.SaveMode;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.catalog.CatalogTable;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.execution.command.CreateDataSourceTableAsSelectCommand;
import org.apache.spark.sql.execution.datasources.InsertIntoDataSourceCommand;

/**
 * What a write into a table of Spark's catalog asked for, which Spark does not pass on to a data
 * source.
 *
 * @param mode as the user gave it to {@code saveAsTable} or CREATE TABLE AS; nothing for an INSERT.
 *     Spark itself asks for an overwrite whenever its catalog lacks the table, though the database
 *     may have it.
 */
public record CatalogWrite(Optional<SaveMode> mode, List<String> partitionBy) {
  /** The write that runs on this thread, if it goes through the catalog. */
  public static Optional<CatalogWrite> find(SparkSession spark) {
    String id = spark.sparkContext().getLocalProperty("spark.sql.execution.id");
    QueryExecution running = id == null ? null : SQLExecution.getQueryExecution(Long.parseLong(id));
    Object command = running == null ? null : running.logical();
    if (command instanceof CreateDataSourceTableAsSelectCommand creation) {
      return Optional.of(of(creation.table(), Optional.of(creation.mode())));
    }
    return command instanceof InsertIntoDataSourceCommand insert
            && insert.logicalRelation().catalogTable().isDefined()
        ? Optional.of(of(insert.logicalRelation().catalogTable().get(), Optional.empty()))
        : Optional.empty();
  }

  private static CatalogWrite of(CatalogTable table, Optional<SaveMode> mode) {
    return new CatalogWrite(mode, SparkReflection.list(table, "partitionColumnNames"));
  }
}
