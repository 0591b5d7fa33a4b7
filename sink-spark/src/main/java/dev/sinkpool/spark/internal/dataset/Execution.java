package dev.sinkpool.spark.internal.dataset;

import java.util.function.Supplier;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.SQLExecution;
import scala.Option;

/**
 * Makes a write an execution of Spark SQL. Only then does the session's configuration reach the
 * executors, and do listeners, observations and the UI learn of the rows' plan.
 */
final class Execution {
  private Execution() {}

  static <V> V of(Dataset<Row> rows, Supplier<V> write) {
    return SQLExecution.withNewExecutionId(
        rows.queryExecution(), Option.apply("sinkpool"), write::get);
  }

  /** The same rows for a second pass, which an observation of the first does not count. */
  static Dataset<Row> unobserved(Dataset<Row> rows) {
    return rows.queryExecution().observedMetrics().isEmpty() ? rows : rows.alias("again");
  }
}
