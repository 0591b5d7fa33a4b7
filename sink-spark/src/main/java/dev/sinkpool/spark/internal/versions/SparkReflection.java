package dev.sinkpool.spark.internal.versions;

import static java.util.Objects.requireNonNullElse;

import java.lang.reflect.Constructor;
import java.lang.reflect.Executable;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag$;

/**
 * Calls the methods of Spark whose signatures or classes differ between its versions, since one jar
 * serves all.
 */
public final class SparkReflection {
  private SparkReflection() {}

  public static Object call(Object target, String name, Object... arguments) {
    Method method =
        Stream.of(target.getClass().getMethods())
            .filter(candidate -> candidate.getName().equals(name) && takes(candidate, arguments))
            .findFirst()
            .orElseThrow(
                () ->
                    new LinkageError(
                        "this version of Spark has no "
                            + name
                            + " in "
                            + target.getClass().getName()));
    try {
      return method.invoke(target, arguments);
    } catch (ReflectiveOperationException e) {
      throw undeclared(requireNonNullElse(e.getCause(), e));
    }
  }

  /** Calls the constructor that takes these arguments. */
  public static <V> V create(Class<V> type, Object... arguments) {
    try {
      for (Constructor<?> candidate : type.getConstructors()) {
        if (takes(candidate, arguments)) {
          return type.cast(candidate.newInstance(arguments));
        }
      }
    } catch (ReflectiveOperationException e) {
      throw undeclared(requireNonNullElse(e.getCause(), e));
    }
    throw new LinkageError("this version of Spark has another constructor of " + type.getName());
  }

  /** A Seq that each version of Scala takes. */
  @SuppressWarnings("deprecation") // Its successor is not in Scala 2.12.
  public static Object seq(List<?> elements) {
    return JavaConverters.asScalaBuffer(elements).toList();
  }

  private static boolean takes(Executable method, Object[] arguments) {
    Class<?>[] types = method.getParameterTypes();
    return types.length == arguments.length
        && IntStream.range(0, types.length)
            .allMatch(i -> types[i].isPrimitive() || types[i].isInstance(arguments[i]));
  }

  /** Throws a checked exception as Scala does, which declares none. */
  @SuppressWarnings("unchecked")
  public static <E extends Throwable> RuntimeException undeclared(Throwable failure) throws E {
    throw (E) failure;
  }

  /**
   * The application's queries, by their ids. The session of a batch is a clone, whose own list is
   * empty.
   */
  public static Map<?, ?> activeQueries(SparkSession spark) {
    return (Map<?, ?>) call(spark.sharedState(), "activeStreamingQueries");
  }

  /** The same rows, behind a plan that Spark's optimizer cannot look into. */
  public static Dataset<Row> withoutPlan(Dataset<Row> rows) {
    return withRows(rows, rows.queryExecution().toRdd());
  }

  /** A Dataset of other rows, with the same schema and session. */
  @SuppressWarnings("unchecked")
  public static Dataset<Row> withRows(Dataset<Row> model, RDD<InternalRow> rows) {
    return (Dataset<Row>)
        call(model.sparkSession(), "internalCreateDataFrame", rows, model.schema(), false);
  }

  /**
   * The URL that an RDD reads by JDBC, if it does; the empty text if this version of Spark keeps
   * that elsewhere. Its class goes by name, since a DStream's job may lack Spark SQL.
   */
  public static Optional<String> jdbcUrlOf(RDD<?> rdd) {
    if (!rdd.getClass()
        .getName()
        .equals("org.apache.spark.sql.execution.datasources.jdbc.JDBCRDD")) {
      return Optional.empty();
    }
    try {
      // Its own field url is cleared in Spark 4, once the plan has been described.
      Field options = rdd.getClass().getDeclaredField("options");
      options.setAccessible(true);
      return Optional.of((String) call(options.get(rdd), "url"));
    } catch (ReflectiveOperationException e) {
      return Optional.of("");
    }
  }

  /** The elements of a Seq that a method returns. */
  @SuppressWarnings("unchecked")
  public static <E> List<E> list(Object target, String name, Object... arguments) {
    List<E> elements = new ArrayList<>();
    ScalaIterator.asJava(((scala.collection.Iterable<E>) call(target, name, arguments)).iterator())
        .forEachRemaining(elements::add);
    return elements;
  }

  /** Runs a task for each of some partitions, and fails as {@code runJob} does. */
  public static <E> byte[][] runJob(
      RDD<E> rdd,
      scala.Function2<TaskContext, scala.collection.Iterator<E>, byte[]> task,
      List<Integer> partitions) {
    Object[] arguments = {rdd, task, seq(partitions), ClassTag$.MODULE$.apply(byte[].class)};
    return (byte[][]) call(rdd.context(), "runJob", arguments);
  }

  /** A map of Scala's with one more entry. */
  @SuppressWarnings("unchecked")
  public static <K, V> scala.collection.immutable.Map<K, V> updated(
      scala.collection.immutable.Map<K, V> map, K key, V value) {
    return (scala.collection.immutable.Map<K, V>) call(map, "updated", key, value);
  }

  /** The Dataset of another plan, in the same session. */
  @SuppressWarnings("unchecked")
  public static Dataset<Row> withPlan(Dataset<Row> rows, Object plan) {
    return (Dataset<Row>) call(rows, "ofRows", rows.sparkSession(), plan);
  }

  /**
   * Keeps what a task has added to accumulators from reaching the driver, as if it had failed. It
   * does nothing in a version of Spark that holds them elsewhere.
   */
  public static void dropAccumulators(TaskContext task) {
    Stream.of(task.taskMetrics().getClass().getMethods())
        .map(Method::getName)
        .filter(name -> name.matches("_?externalAccums"))
        .findFirst()
        .ifPresent(name -> call(call(task.taskMetrics(), name), "clear"));
  }
}
