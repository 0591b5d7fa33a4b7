package dev.sinkpool.spark.internal.rows;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.config.InvalidSettingException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Not;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.catalyst.expressions.StartsWith;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LocalRelation;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.execution.LogicalRDD;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Reads a predicate of Spark SQL as a {@link Condition}. Spark's optimizer works out the constants
 * and the casts, and what is left must compare columns with values.
 */
public final class Predicates {
  private static final Condition ALWAYS = new Condition.All(List.of());
  private static final Condition NEVER = new Condition.Any(List.of());

  private Predicates() {}

  /**
   * Throws {@link InvalidSettingException} if a database could take the predicate otherwise.
   *
   * @param table the columns that the predicate is about
   */
  public static Condition read(String predicate, Schema table, Dataset<Row> rows) {
    SparkSession spark = rows.sparkSession();
    LogicalPlan plan;
    try {
      plan =
          spark
              .createDataFrame(
                  JavaSparkContext.fromSparkContext(spark.sparkContext()).<Row>emptyRDD(),
                  typesOf(table, rows))
              .where(predicate)
              .queryExecution()
              .optimizedPlan();
    } catch (Exception e) { // AnalysisException is checked, but Scala does not declare it.
      throw new InvalidSettingException(
          "replaceWhere",
          Text.quote(predicate),
          "Spark cannot apply it to the table's columns: "
              + Text.reason(e).lines().findFirst().orElse(""));
    }
    if (plan instanceof Filter filter && filter.child() instanceof LogicalRDD) {
      return of(filter.condition());
    }
    if (plan instanceof LogicalRDD) {
      return ALWAYS;
    }
    if (plan instanceof LocalRelation) {
      return NEVER;
    }
    throw unfaithful("a subquery");
  }

  /** Instants that are written to a column without a zone are compared as instants too. */
  private static StructType typesOf(Schema table, Dataset<Row> rows) {
    Set<String> instants =
        Stream.of(rows.schema().fields())
            .filter(field -> field.dataType().equals(DataTypes.TimestampType))
            .map(field -> Text.looseName(field.name()))
            .collect(Collectors.toSet());
    return SparkSchemas.toSpark(
        new Schema(
            table.fields().stream()
                .map(
                    field ->
                        field.type() == Schema.Type.LOCAL_TIMESTAMP
                                && instants.contains(Text.looseName(field.name()))
                            ? new Schema.Field(field.name(), Schema.Type.INSTANT)
                            : field)
                .toList()));
  }

  private static Condition of(Expression test) {
    if (test instanceof And and) {
      return new Condition.All(List.of(of(and.left()), of(and.right())));
    }
    if (test instanceof Or or) {
      return new Condition.Any(List.of(of(or.left()), of(or.right())));
    }
    if (test instanceof Not not) {
      return new Condition.Not(of(not.child()));
    }
    if (test instanceof IsNull missing && missing.child() instanceof Attribute column) {
      return new Condition.IsNull(column.name());
    }
    if (test instanceof IsNotNull given && given.child() instanceof Attribute column) {
      return new Condition.Not(new Condition.IsNull(column.name()));
    }
    if (test instanceof Attribute flag) {
      return new Condition.In(flag.name(), List.of(true));
    }
    if (test instanceof In in && in.value() instanceof Attribute column) {
      return new Condition.In(
          column.name(),
          SparkReflection.<Expression>list(in, "list").stream()
              .map(item -> valueOf(item, test))
              .toList());
    }
    if (test instanceof InSet in && in.child() instanceof Attribute column) {
      return new Condition.In(
          column.name(),
          SparkReflection.list(in, "hset").stream()
              .map(item -> valueOf(new Literal(item, column.dataType()), test))
              .toList());
    }
    if (test instanceof StartsWith start && start.left() instanceof Attribute column) {
      return startsWith(column.name(), (String) valueOf(start.right(), test), test);
    }
    if (test instanceof BinaryComparison comparison) {
      return comparison(comparison);
    }
    throw unfaithful(test.sql());
  }

  private static Condition comparison(BinaryComparison test) {
    boolean isMirrored = !(test.left() instanceof Attribute);
    if (!((isMirrored ? test.right() : test.left()) instanceof Attribute attribute)) {
      throw unfaithful(test.sql());
    }
    String column = attribute.name();
    Object value = valueOf(isMirrored ? test.left() : test.right(), test);
    String symbol = test.symbol();
    Condition equal = new Condition.In(column, List.of(value));
    if (symbol.equals("=")) {
      return equal;
    }
    if (symbol.equals("<=>")) {
      return new Condition.All(List.of(new Condition.Not(new Condition.IsNull(column)), equal));
    }
    return symbol.startsWith("<") != isMirrored
        ? new Condition.Below(column, value, symbol.endsWith("="))
        : new Condition.Not(new Condition.Below(column, value, !symbol.endsWith("=")));
  }

  /** The texts from the prefix up to the next one. */
  private static Condition startsWith(String column, String prefix, Expression test) {
    int last = prefix.length() - 1;
    if (last < 0 || prefix.charAt(last) >= Character.MIN_SURROGATE - 1) {
      throw unfaithful(test.sql());
    }
    return new Condition.All(
        List.of(
            new Condition.Not(new Condition.Below(column, prefix, false)),
            new Condition.Below(
                column, prefix.substring(0, last) + (char) (prefix.charAt(last) + 1), false)));
  }

  private static Object valueOf(Expression operand, Expression test) {
    Object value =
        operand instanceof Literal literal
            ? RowFields.valueOf(literal.value(), literal.dataType())
            : null;
    if (value == null) {
      throw unfaithful(test.sql());
    }
    return value;
  }

  private static InvalidSettingException unfaithful(String part) {
    return new InvalidSettingException(
        "replaceWhere cannot be given to the database faithfully, because of "
            + part
            + "; compare columns with values of their own types, by =, <, >, IN, BETWEEN, IS NULL and startswith, joined by AND, OR and NOT");
  }
}
