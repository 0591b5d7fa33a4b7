package dev.sinkpool.spark.internal.watch;

import dev.sinkpool.spark.internal.metrics.LoadFigures;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListenerEvent;
import org.apache.spark.sql.execution.ExplainMode;
import org.apache.spark.sql.execution.QueryExecution;
import org.apache.spark.sql.execution.SQLExecution;
import org.apache.spark.sql.execution.SparkPlanInfo;
import org.apache.spark.sql.execution.SparkPlanInfo$;
import org.apache.spark.sql.execution.metric.SQLMetricInfo;
import org.apache.spark.sql.execution.ui.SparkListenerDriverAccumUpdates;
import org.apache.spark.sql.execution.ui.SparkListenerSQLAdaptiveExecutionUpdate;
import org.apache.spark.util.AccumulatorContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import scala.Tuple2;

/**
 * Puts a write's figures on the node of its statement in Spark's SQL tab. A data source of the
 * first generation cannot declare metrics, so this revises the plan that the UI has, as adaptive
 * execution does.
 */
final class SaveMetrics {
  private static final Logger log = LoggerFactory.getLogger(SaveMetrics.class);

  private final List<SQLMetricInfo> metrics = new ArrayList<>();
  private final List<Tuple2<Long, Long>> values = new ArrayList<>();

  /** It rests on Spark's internals, so its failure is not one of the write. */
  static void show(SparkContext spark, long execution, List<LoadFigures> tables) {
    try {
      new SaveMetrics(tables).showIn(spark, execution);
    } catch (RuntimeException | LinkageError e) {
      log.debug("the SQL tab lacks the figures of a write", e);
    }
  }

  /** Those of a transaction are summed over its tables. */
  private SaveMetrics(List<LoadFigures> tables) {
    for (String kind : tables.get(0).rows().keySet()) {
      if (tables.stream().allMatch(load -> load.rows().containsKey(kind))) {
        add(
            "rows " + kind,
            "sum",
            tables.stream().mapToLong(load -> load.rows().getOrDefault(kind, 0L)).sum());
      }
    }
    add("bytes sent", "size", tables.stream().mapToLong(LoadFigures::bytes).sum());
    tables
        .get(0)
        .times()
        .forEach(
            (phase, time) -> add("time " + LoadFigures.word(phase), "timing", time.toMillis()));
  }

  private void add(String name, String type, long value) {
    long id = AccumulatorContext.newId();
    metrics.add(new SQLMetricInfo(name, id, type));
    values.add(new Tuple2<>(id, value));
  }

  private void showIn(SparkContext spark, long execution) {
    QueryExecution statement = SQLExecution.getQueryExecution(execution);
    SparkPlanInfo node = SparkPlanInfo$.MODULE$.fromSparkPlan(statement.executedPlan());
    SparkPlanInfo revised =
        SparkReflection.create(
            SparkPlanInfo.class,
            node.nodeName(),
            node.simpleString(),
            SparkReflection.call(node, "children"),
            node.metadata(),
            SparkReflection.seq(metrics));
    String mode = statement.executedPlan().conf().uiExplainMode();
    post(
        spark,
        new SparkListenerSQLAdaptiveExecutionUpdate(
            execution, statement.explainString(ExplainMode.fromString(mode)), revised));
    post(
        spark,
        SparkReflection.create(
            SparkListenerDriverAccumUpdates.class, execution, SparkReflection.seq(values)));
  }

  private static void post(SparkContext spark, SparkListenerEvent event) {
    spark.listenerBus().post(event);
  }
}
