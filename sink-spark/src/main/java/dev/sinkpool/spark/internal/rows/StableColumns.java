package dev.sinkpool.spark.internal.rows;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.ExprId;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.plans.logical.Generate;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.catalyst.plans.logical.Union;

/**
 * Finds, in a plan, the columns whose values differ from one run to the next. Those cannot choose a
 * record's bucket.
 */
public final class StableColumns {
  private static final Pattern CLOCK =
      Pattern.compile("CurrentTimestamp|CurrentDate|LocalTimestamp|Now");

  private final Set<ExprId> unstable = new HashSet<>();
  private final boolean isStreaming;

  private StableColumns(boolean isStreaming) {
    this.isStreaming = isStreaming;
  }

  /** The column's exact name. */
  public static String require(String name, Dataset<Row> rows) {
    LogicalPlan plan = rows.queryExecution().analyzed();
    List<Attribute> output = SparkReflection.list(plan, "output");
    Attribute column =
        output.stream()
            .filter(it -> it.name().equals(name))
            .findFirst()
            .or(() -> output.stream().filter(it -> it.name().equalsIgnoreCase(name)).findFirst())
            .orElseThrow(
                () ->
                    new FatalException(
                        "spread-by names "
                            + Text.quote(name)
                            + ", which is not among "
                            + List.of(rows.columns())));
    StableColumns found = new StableColumns(plan.isStreaming());
    found.visit(plan);
    if (found.unstable.contains(column.exprId())) {
      throw new FatalException(
          "spread-by names "
              + name
              + ", whose values would be others on a replay; name columns that come from the source");
    }
    return column.name();
  }

  private void visit(LogicalPlan plan) {
    SparkReflection.<LogicalPlan>list(plan, "children").forEach(this::visit);
    for (Expression expression : SparkReflection.<Expression>list(plan, "expressions")) {
      if (expression instanceof Alias alias && isUnstable(alias.child())) {
        unstable.add(alias.exprId());
      }
    }
    // These two make columns without an alias.
    if (plan instanceof Union) {
      List<Attribute> output = SparkReflection.list(plan, "output");
      for (LogicalPlan branch : SparkReflection.<LogicalPlan>list(plan, "children")) {
        List<Attribute> columns = SparkReflection.list(branch, "output");
        IntStream.range(0, output.size())
            .filter(i -> isUnstable(columns.get(i)))
            .forEach(i -> unstable.add(output.get(i).exprId()));
      }
    } else if (plan instanceof Generate generate && isUnstable((Expression) generate.generator())) {
      SparkReflection.<Attribute>list(plan, "generatorOutput")
          .forEach(column -> unstable.add(column.exprId()));
    }
  }

  /** A query keeps the time of each batch in its checkpoint. */
  private boolean isUnstable(Expression expression) {
    return !expression.deterministic()
        || (!isStreaming && CLOCK.matcher(expression.getClass().getSimpleName()).matches())
        || (expression instanceof Attribute column && unstable.contains(column.exprId()))
        || SparkReflection.<Expression>list(expression, "children").stream()
            .anyMatch(this::isUnstable);
  }
}
