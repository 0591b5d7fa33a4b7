package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.table.Write.Action;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The user's rules applied to one table. It works out a {@link Layout} once for each list of field
 * names.
 */
public final class Mapping {
  private static final int MOST_SHAPES = 1_000;

  private final Table table;
  private final Rules rules;
  private final List<String> columnNames;
  private final List<Converter> converters;
  private final List<Column> key;
  private final @Nullable Column version;
  private final Map<List<String>, Shape> shapes = new HashMap<>();
  private final Map<Write, Write> writes = new HashMap<>();
  private @Nullable Shape last;

  /** Throws {@link FatalException} if the rules name something that the table lacks. */
  public Mapping(Table table, Rules rules, Limits limits) {
    this.table = table;
    this.rules = rules;
    this.columnNames = table.columns().stream().map(Column::name).toList();
    this.key = resolveKey();
    this.version = rules.version() == null ? null : column(rules.version(), "version");
    this.converters =
        table.columns().stream()
            .map(
                column ->
                    new Converter(
                        table,
                        column,
                        column.type(),
                        rules.conversions(),
                        limits,
                        column.equals(version)))
            .toList();
    if (version != null && (!version.type().kind().isOrdered() || key.contains(version))) {
      throw new FatalException(
          "the version column "
              + version.name()
              + " must be a number or a time, and outside the key");
    }
  }

  private List<Column> resolveKey() {
    if (rules.mode() == Mode.INSERT && rules.deleteMarker() == null) {
      return List.of();
    }
    List<String> names = rules.key().isEmpty() ? table.primaryKey() : rules.key();
    if (names.isEmpty()) {
      throw new FatalException(
          "table " + table.name() + " has no primary key, so the key must be named");
    }
    List<Column> columns = names.stream().map(name -> column(name, "key")).toList();
    boolean merges = rules.mode() != Mode.INSERT && rules.mode() != Mode.DELETE;
    if (merges && !table.isUnique(columns) && !table.has(Table.Trait.VIEW)) {
      throw new FatalException(
          "table "
              + table.name()
              + " has no unique index on exactly "
              + names
              + " that can serve as the key");
    }
    return columns;
  }

  private Column column(String name, String role) {
    try {
      int position = Names.find(name, columnNames);
      if (position < 0) {
        throw new Unfit(Text.quote(name) + " is not among " + columnNames);
      }
      return table.columns().get(position);
    } catch (Unfit e) {
      throw new FatalException(
          "table " + table.name() + ": the " + role + " column " + e.getMessage());
    }
  }

  /** The key that orders records; empty if they are only ever inserted. */
  public List<Column> key() {
    return key;
  }

  public Layout layoutOf(Fields fields) {
    Shape shape = last;
    if (shape == null || !shape.names.equals(fields.names())) {
      if (shapes.size() >= MOST_SHAPES) {
        shapes.clear();
        writes.clear();
      }
      shape = shapes.computeIfAbsent(fields.names(), Shape::new);
      shape.unmatched.forEach(
          name ->
              Once.warn(
                  "table "
                      + table.name()
                      + " has no writable column for the field "
                      + Text.quote(name)
                      + ", which is left out"));
      shape.unmatched.clear();
      last = shape;
    }
    return shape.layoutOf(fields);
  }

  /** Throws {@link FatalException} if no record of this class could be written. */
  public void check(Class<?> recordType) {
    var components = recordType.getRecordComponents();
    List<String> problems = new ArrayList<>();
    try {
      Shape shape =
          new Shape(Arrays.stream(components).map(component -> component.getName()).toList());
      if (rules.mode() != Mode.DELETE) {
        shape.unmatched.forEach(
            name ->
                problems.add(
                    "no writable column for " + name + " (add one, or name it in ignoring())"));
      }
      if (rules.deleteMarker() != null && shape.markerAt < 0) {
        problems.add("no component " + rules.deleteMarker().field() + " to mark deletions");
      }
      for (int i = 0; i < columnNames.size(); i++) {
        Column column = table.columns().get(i);
        if (shape.fieldOf[i] < 0 && isNeeded(column)) {
          problems.add("no component for the column " + column.name());
        }
        Class<?> type =
            shape.fieldOf[i] < 0 ? Object.class : components[shape.fieldOf[i]].getType();
        if (!Samples.of(type).map(converters.get(i)::takesTypeOf).orElse(true)) {
          problems.add(
              "a "
                  + type.getSimpleName()
                  + " does not fit the column "
                  + column.name()
                  + " ("
                  + column.type().name()
                  + ")");
        }
      }
    } catch (BadRecordException e) {
      problems.add(Text.reason(e));
    }
    if (!problems.isEmpty()) {
      throw new FatalException(
          recordType.getSimpleName()
              + " does not match table "
              + table.name()
              + ": "
              + String.join("; ", problems));
    }
  }

  private boolean isNeeded(Column column) {
    if (rules.mode() == Mode.DELETE) {
      return key.contains(column);
    }
    return column.equals(version)
        || (column.absent() == Absent.ERROR && !table.has(Table.Trait.TRIGGERS));
  }

  /** One list of field names, matched to the columns. */
  private final class Shape {
    final List<String> names;
    final int[] fieldOf = new int[columnNames.size()];
    final List<String> unmatched = new ArrayList<>();
    final int markerAt;
    private @Nullable Layout storing;
    private @Nullable Layout deleting;

    Shape(List<String> names) {
      this.names = names;
      Arrays.fill(fieldOf, -1);
      try {
        markerAt =
            rules.deleteMarker() == null ? -1 : Names.find(rules.deleteMarker().field(), names);
        for (int i = 0; i < names.size(); i++) {
          match(i);
        }
      } catch (Unfit e) {
        throw new BadRecordException("the field " + e.getMessage());
      }
    }

    private void match(int field) {
      String name = names.get(field);
      if (Names.find(name, rules.ignored()) >= 0) {
        return;
      }
      int column = Names.find(name, columnNames);
      boolean writable = column >= 0 && table.columns().get(column).absent() != Absent.COMPUTED;
      boolean outranked =
          writable
              && !name.equals(columnNames.get(column))
              && names.contains(columnNames.get(column));
      if (writable && !outranked) {
        if (fieldOf[column] >= 0) {
          throw new Unfit(
              Text.quote(name)
                  + " and the field "
                  + Text.quote(names.get(fieldOf[column]))
                  + " both match the column "
                  + columnNames.get(column));
        }
        fieldOf[column] = field;
      } else if (field != markerAt) {
        unmatched.add(name);
      }
    }

    Layout layoutOf(Fields fields) {
      if (rules.mode() == Mode.DELETE
          || (markerAt >= 0 && requireNonNull(rules.deleteMarker()).marks(fields.get(markerAt)))) {
        if (deleting == null) {
          deleting =
              layout(
                  new Write(
                      table,
                      Action.DELETE,
                      Stream.concat(key.stream(), Stream.ofNullable(version)).toList(),
                      key,
                      version));
        }
        return deleting;
      }
      if (storing == null) {
        storing = layout(store());
      }
      return storing;
    }

    private Write store() {
      if (!names.isEmpty() && table.columns().stream().noneMatch(this::isGiven)) {
        throw new BadRecordException("none of its fields matches a column of " + table.name());
      }
      // Without its whole key, a record can only be a new row.
      if (rules.mode() == Mode.INSERT || !key.stream().allMatch(this::isGiven)) {
        // Sending the nulls lets records with and without optional fields share a statement.
        return new Write(
            table,
            Action.INSERT,
            columns(column -> column.absent() == Absent.NULL),
            List.of(),
            null);
      }
      Action action =
          rules.mode() == Mode.INSERT_OR_IGNORE ? Action.INSERT_OR_IGNORE : Action.UPSERT;
      return new Write(table, action, columns(column -> column.equals(version)), key, version);
    }

    private List<Column> columns(Predicate<Column> evenIfAbsent) {
      return table.columns().stream().filter(evenIfAbsent.or(this::isGiven)).toList();
    }

    private boolean isGiven(Column column) {
      return fieldOf[columnNames.indexOf(column.name())] >= 0;
    }

    private Layout layout(Write write) {
      int[] positions =
          write.columns().stream().map(Column::name).mapToInt(columnNames::indexOf).toArray();
      return new Layout(
          writes.computeIfAbsent(write, same -> same),
          Arrays.stream(positions).map(column -> fieldOf[column]).toArray(),
          Arrays.stream(positions).mapToObj(converters::get).toArray(Converter[]::new));
    }
  }
}
