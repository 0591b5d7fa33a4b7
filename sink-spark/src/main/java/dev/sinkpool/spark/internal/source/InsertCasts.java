package dev.sinkpool.spark.internal.source;

import dev.sinkpool.api.Schema;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.expressions.Alias;
import org.apache.spark.sql.catalyst.expressions.Cast;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.LambdaFunction;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.TimestampType;
import scala.Option;

/**
 * A write into a table or view that Spark knows casts each value to the type that Spark has for its
 * column, in the session's zone. An instant is to be stored as {@code save()} would store it, in
 * the sink's zone.
 *
 * @param areMarked whether Spark has marked its casts, which it does only under the ANSI policy
 */
public record InsertCasts(SourceOptions options, boolean areMarked) {
  public static Dataset<Row> undoneIn(Dataset<Row> data, SourceOptions options) {
    String policy = data.sparkSession().conf().get("spark.sql.storeAssignmentPolicy");
    InsertCasts casts = new InsertCasts(options, policy.equalsIgnoreCase("ANSI"));
    LogicalPlan plan = data.queryExecution().analyzed();
    LogicalPlan undone = plan.mapExpressions(casts::undone);
    return undone.equals(plan) ? data : SparkReflection.withPlan(data, undone);
  }

  /** Spark casts a column under its name, and the elements of an array in a function. */
  private Expression undone(Expression value) {
    if (value instanceof Alias named && named.child() instanceof Cast cast && isOfInsert(cast)) {
      return value.mapChildren(same -> undone(cast, named.name()));
    }
    if (value instanceof LambdaFunction f
        && f.function() instanceof Cast cast
        && isOfInsert(cast)) {
      return value.mapChildren(child -> child.equals(cast) ? undone(cast, "") : child);
    }
    return value.mapChildren(this::undone);
  }

  private Expression undone(Cast cast, String column) {
    Expression from = cast.child();
    if (cast.dataType() instanceof StringType) { // As Spark has it for a time column.
      return from.dataType() instanceof TimestampType && isTime(column) ? from : cast;
    }
    if (!cast.dataType().catalogString().contains("timestamp_ntz")) {
      return cast;
    }
    if (from.dataType() instanceof StringType) { // Cast to a local time, it would lose its offset.
      from = new Cast(from, DataTypes.TimestampType, cast.timeZoneId(), cast.evalMode());
    }
    return new Cast(from, cast.dataType(), Option.apply(options.zone()), cast.evalMode());
  }

  private boolean isTime(String column) {
    return options.tables().schema().stream()
        .flatMap(schema -> schema.fields().stream())
        .anyMatch(
            field -> field.type() == Schema.Type.TIME && field.name().equalsIgnoreCase(column));
  }

  private boolean isOfInsert(Cast cast) {
    return areMarked
        ? cast.getTagValue(Cast.BY_TABLE_INSERTION()).isDefined()
        : cast.getTagValue(Cast.USER_SPECIFIED_CAST()).isEmpty();
  }
}
