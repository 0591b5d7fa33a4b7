package dev.sinkpool.jdbc.internal.load;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * One test of rows in two forms that agree: SQL for the rows of the table, and a function for the
 * new ones.
 *
 * @param sql names its columns without their table
 */
record Filter(String sql, List<Parameter> parameters, Function<Row, Truth> truth) {
  record Parameter(Column column, Object value) {}

  /** A new row's values, in the Java forms of their kinds. */
  interface Row {
    @Nullable Object valueOf(Column column);
  }

  /** In an order in which AND is the least, and OR the greatest. */
  enum Truth {
    FALSE,
    UNKNOWN,
    TRUE;

    static Truth of(boolean isSo) {
      return isSo ? TRUE : FALSE;
    }
  }

  static Filter all(List<Filter> parts) {
    return joined(
        parts, " AND ", "1 = 1", Truth.TRUE, BinaryOperator.minBy(Comparator.naturalOrder()));
  }

  static Filter any(List<Filter> parts) {
    return joined(
        parts, " OR ", "1 = 0", Truth.FALSE, BinaryOperator.maxBy(Comparator.naturalOrder()));
  }

  private static Filter joined(
      List<Filter> parts, String word, String ofNone, Truth start, BinaryOperator<Truth> join) {
    return new Filter(
        parts.isEmpty() ? ofNone : parts.stream().map(Filter::sql).collect(joining(word, "(", ")")),
        parts.stream().flatMap(part -> part.parameters.stream()).toList(),
        row -> parts.stream().map(part -> part.truth.apply(row)).reduce(start, join));
  }

  static Filter isNull(Column column) {
    return new Filter(
        column.sql() + " IS NULL", List.of(), row -> Truth.of(row.valueOf(column) == null));
  }

  /** A test of a column that is unknown for null. */
  static Filter of(Column column, String sql, Collection<Object> values, Predicate<Object> test) {
    return new Filter(
        sql,
        values.stream().map(value -> new Parameter(column, value)).toList(),
        row -> {
          Object value = row.valueOf(column);
          return value == null ? Truth.UNKNOWN : Truth.of(test.test(value));
        });
  }

  Filter not() {
    return new Filter(
        "NOT (" + sql + ")",
        parameters,
        truth.andThen(was -> was == Truth.UNKNOWN ? was : Truth.of(was == Truth.FALSE)));
  }
}
