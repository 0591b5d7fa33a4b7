package dev.sinkpool.jdbc.internal.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Condition;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Makes a {@link Filter} of a {@link Condition}, or refuses one that the database could take
 * otherwise than Spark.
 */
final class Filters {
  private final LoadDialect dialect;
  private final Mapping mapping;
  private final ZoneId zone;

  /** The columns that have been named. */
  final Set<Column> columns = new LinkedHashSet<>();

  /** The values for which a collation of the database may find other texts too. */
  final Map<Column, Set<Object>> looseTexts = new LinkedHashMap<>();

  /** The different slices that a {@link Condition.Slices} comes to in the table. */
  int slices;

  Filters(LoadDialect dialect, Mapping mapping, ZoneId zone) {
    this.dialect = dialect;
    this.mapping = mapping;
    this.zone = zone;
  }

  Filter of(Condition condition) {
    if (condition instanceof Condition.All all) {
      return Filter.all(all.parts().stream().map(this::of).toList());
    }
    if (condition instanceof Condition.Any any) {
      return Filter.any(any.parts().stream().map(this::of).toList());
    }
    if (condition instanceof Condition.Not not) {
      return of(not.part()).not();
    }
    if (condition instanceof Condition.IsNull missing) {
      return Filter.isNull(column(missing.column()));
    }
    if (condition instanceof Condition.In in) {
      Column column = comparable(in.column());
      return column.type().isFlag()
          ? flag(column, in.values())
          : in(column, in.values().stream().map(value -> literal(column, value)).toList());
    }
    if (condition instanceof Condition.Below below) {
      return below(comparable(below.column()), below.limit(), below.orEqual());
    }
    Condition.Slices given = (Condition.Slices) condition;
    List<Column> by = given.fields().stream().map(this::comparable).toList();
    return slices(
        by, given.values().stream().flatMap(values -> stored(by, values).stream()).toList());
  }

  /** Nothing if a column cannot hold its value, since the records of that slice are then bad. */
  private Optional<List<@Nullable Object>> stored(List<Column> by, List<@Nullable Object> values) {
    try {
      return Optional.of(
          IntStream.range(0, by.size())
              .mapToObj(i -> mapping.stored(by.get(i), values.get(i)))
              .toList());
    } catch (BadRecordException e) {
      return Optional.empty();
    }
  }

  /** Slices share the test of their first column, so that no row is held against each of them. */
  private Filter slices(List<Column> by, List<List<@Nullable Object>> values) {
    Column first = by.get(0);
    Map<@Nullable Object, List<List<@Nullable Object>>> rests =
        new TreeMap<>(Comparator.nullsFirst(order(first)));
    values.forEach(
        slice ->
            rests
                .computeIfAbsent(slice.get(0), same -> new ArrayList<>())
                .add(slice.subList(1, slice.size())));
    if (by.size() == 1) {
      slices += rests.size();
      return among(first, rests.keySet());
    }
    return Filter.any(
        rests.entrySet().stream()
            .map(
                rest ->
                    Filter.all(
                        List.of(
                            among(first, Collections.singleton(rest.getKey())),
                            slices(by.subList(1, by.size()), rest.getValue()))))
            .toList());
  }

  private Filter among(Column column, Set<@Nullable Object> values) {
    List<Object> given = values.stream().filter(Objects::nonNull).toList();
    List<Filter> parts = new ArrayList<>(given.isEmpty() ? List.of() : List.of(in(column, given)));
    if (given.size() < values.size()) {
      parts.add(Filter.isNull(column));
    }
    return Filter.any(parts);
  }

  private Filter in(Column column, List<Object> given) {
    Set<Object> values = new TreeSet<>(order(column));
    given.forEach(value -> values.add(unpadded(column, value)));
    String list = " IN (" + String.join(", ", Collections.nCopies(values.size(), "?")) + ")";
    Filter plain = Filter.of(column, column.sql() + list, values, values::contains);
    if (column.type().kind() != Kind.TEXT) {
      return plain;
    }
    Optional<String> exact = dialect.exactText(column);
    if (exact.isEmpty()) {
      looseTexts.computeIfAbsent(column, same -> new TreeSet<>(order(column))).addAll(values);
    }
    // The plain test is the one that an index serves.
    return exact
        .map(
            text ->
                Filter.all(
                    List.of(plain, Filter.of(column, text + list, values, values::contains))))
        .orElse(plain);
  }

  /** Spark reads any number but 0 as true. */
  private Filter flag(Column column, List<Object> values) {
    Filter isFalse = in(column, List.of(0L));
    return Filter.any(
        values.stream().map(value -> value.equals(true) ? isFalse.not() : isFalse).toList());
  }

  private Filter below(Column column, Object given, boolean orEqual) {
    Kind kind = column.type().kind();
    String operand =
        kind == Kind.TEXT
            ? dialect.exactText(column).orElse(null)
            : kind.isOrdered() && !column.type().isFlag() ? column.sql() : null;
    if (operand == null) {
      throw unfaithful(column, "may be ordered otherwise in the database; use = or IN");
    }
    Object limit = unpadded(column, literal(column, given));
    return Filter.of(
        column,
        operand + (orEqual ? " <= ?" : " < ?"),
        List.of(limit),
        value -> order(column).compare(value, limit) < (orEqual ? 1 : 0));
  }

  private Column column(String name) {
    Column column = mapping.column(name, "slicing");
    columns.add(column);
    return column;
  }

  private Column comparable(String name) {
    Column column = column(name);
    boolean compares =
        switch (column.type().kind()) {
          case BOOLEAN, INTEGER, UNSIGNED, TEXT, UUID -> true;
          case DECIMAL -> !column.type().name().matches("(float|double).*");
          case DATE, TIMESTAMP, INSTANT -> dialect.session().server().vendor().comparesTimes();
          default -> false;
        };
    if (!compares) {
      throw unfaithful(column, "may not compare in the database as it does in Spark");
    }
    return column;
  }

  /** A value of the column's type in Spark, in the Java form of its kind. Nothing is rounded. */
  private Object literal(Column column, Object value) {
    Kind kind = column.type().kind();
    if (kind == Kind.TIMESTAMP && value instanceof Instant instant) {
      return LocalDateTime.ofInstant(instant, zone);
    }
    if (kind == Kind.UUID && value instanceof String text) {
      Object id = requireNonNull(mapping.stored(column, text));
      if (!id.toString().equals(text)) {
        throw unfaithful(column, "is read in lower case, and so never equals " + Text.quote(text));
      }
      return id;
    }
    return value;
  }

  /** A text of fixed length is the same with any spaces at its end. */
  private static Object unpadded(Column column, Object value) {
    return value instanceof String text
            && column.type().name().matches("(?i)(char|character|bpchar)(\\(.*)?|enum\\(.*")
        ? text.replaceFirst(" +$", "")
        : value;
  }

  @SuppressWarnings("unchecked") // Each kind that is comparable has one class.
  static Comparator<Object> order(Column column) {
    if (column.type().kind() == Kind.TEXT) {
      return Comparator.comparing(
          text -> ((String) unpadded(column, text)).getBytes(UTF_8), Arrays::compareUnsigned);
    }
    // A decimal that is not finite is a Double.
    return (a, b) ->
        a.getClass() != b.getClass() && a instanceof Number x && b instanceof Number y
            ? Double.compare(x.doubleValue(), y.doubleValue())
            : ((Comparable<Object>) a).compareTo(b);
  }

  private static FatalException unfaithful(Column column, String how) {
    return new FatalException(
        "the rows to replace cannot be chosen by "
            + column.name()
            + " ("
            + column.type().name()
            + "), which "
            + how);
  }
}
