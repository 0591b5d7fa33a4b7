package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.UnknownFields;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.table.Write.Action;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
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
  private final Map<Column, CellWriter> cells = new HashMap<>();
  private final FieldPaths paths;
  private final RowStore store;
  private final List<Column> key;
  private final @Nullable Column version;
  private final Map<List<String>, Shape> shapes = new HashMap<>();
  private final Map<Write, Write> writes = new HashMap<>();
  private @Nullable Shape last;

  /** Throws {@link FatalException} if the rules name something that the table lacks. */
  public Mapping(Table table, Rules rules, Limits limits, RowStore store) {
    this.store = store;
    this.table = table;
    this.rules = rules;
    this.columnNames = table.columns().stream().map(Column::name).toList();
    this.key = resolveKey();
    this.version = rules.version() == null ? null : column(rules.version(), "version");
    Map<Column, ColumnRule> ofColumn = new HashMap<>();
    Map<String, ColumnRule> byExactName = new LinkedHashMap<>();
    rules
        .columns()
        .forEach(
            (name, rule) -> {
              ofColumn.put(column(name, "configured"), rule);
              byExactName.put(column(name, "configured").name(), rule);
            });
    this.paths = new FieldPaths(byExactName, columnNames);
    for (Column column : table.columns()) {
      ColumnRule rule = ofColumn.getOrDefault(column, ColumnRule.NONE);
      var converter =
          new Converter(
              table,
              column,
              column.type(),
              rule,
              rules.conversions(),
              limits,
              column.equals(version));
      cells.put(column, new CellWriter(column.type(), converter, rule, rules.conversions().zone()));
    }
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

  /** Adds the record's row to the store, or throws {@link BadRecordException} and adds nothing. */
  @SuppressWarnings("ReferenceEquality") // Records mostly share their list of names.
  public void add(Fields record) {
    Fields fields = moved(record);
    Shape shape = last;
    if (shape == null
        || (shape.matching.names() != fields.names()
            && !shape.matching.names().equals(fields.names()))) {
      if (shapes.size() >= MOST_SHAPES) {
        shapes.clear();
        writes.clear();
      }
      shape = shapes.computeIfAbsent(fields.names(), Shape::new);
      last = shape;
    }
    shape.layoutOf(fields, record.isDeletion()).add(fields);
  }

  /** A message's key that is a bare value has no name, and stands for a key of one column. */
  private Fields moved(Fields record) {
    if (record.isDeletion() && key.size() == 1 && record.names().equals(List.of(""))) {
      return Fields.of(List.of(key.get(0).name()), record.get(0));
    }
    try {
      return paths.apply(record);
    } catch (Unfit e) {
      throw new BadRecordException("the field " + e.getMessage());
    }
  }

  /**
   * Why no record of the schema could be written; nothing if some could. Unknown fields count only
   * if they must.
   */
  public List<String> problemsOf(Schema schema, boolean unknownFieldsCount) {
    List<Schema.Field> fields = paths.apply(schema);
    List<String> problems = new ArrayList<>();
    try {
      Matching matching =
          new Matching(fields.stream().map(Schema.Field::name).toList(), table.columns(), rules);
      if (unknownFieldsCount && rules.mode() != Mode.DELETE) {
        matching
            .unmatched()
            .forEach(
                name ->
                    problems.add(
                        "no writable column for "
                            + name
                            + " (add one, or see ignore-fields and unknown-fields)"));
      }
      if (rules.deleteMarker() != null && matching.markerAt() < 0) {
        problems.add("no field " + rules.deleteMarker().field() + " to mark deletions");
      }
      for (Column column : table.columns()) {
        if (!matching.isGiven(column) && isNeeded(column)) {
          problems.add("no field for the column " + column.name());
        } else if (matching.isGiven(column)) {
          Schema.Field field = fields.get(matching.fieldOf(column));
          Samples.of(field.type())
              .flatMap(requireNonNull(cells.get(column)).converter()::objectionToTypeOf)
              .ifPresent(
                  objection ->
                      problems.add(
                          "the "
                              + field.type().name().toLowerCase(Locale.ROOT).replace('_', ' ')
                              + " "
                              + field.name()
                              + " does not fit the column "
                              + column.name()
                              + " ("
                              + column.type().name()
                              + "): it "
                              + objection));
        }
      }
    } catch (BadRecordException e) {
      problems.add(Text.reason(e));
    }
    return problems;
  }

  private boolean isNeeded(Column column) {
    return switch (rules.mode()) {
      case DELETE -> key.contains(column);
      case INSERT, INSERT_OR_IGNORE ->
          column.absent() == Absent.ERROR && !table.has(Table.Trait.TRIGGERS);
      default ->
          column.equals(version)
              || (key.contains(column)
                  && column.absent() == Absent.ERROR
                  && !table.has(Table.Trait.TRIGGERS));
    };
  }

  /** The layouts of one list of field names. */
  private final class Shape {
    final Matching matching;
    private @Nullable Layout storing;
    private @Nullable Layout deleting;
    private @Nullable Layout deletingAnyVersion;

    Shape(List<String> names) {
      this.matching = new Matching(names, table.columns(), rules);
    }

    Layout layoutOf(Fields fields, boolean isDeletion) {
      if (isDeletion) {
        // Its version may be made up: Debezium fills in what the origin has not logged.
        if (deletingAnyVersion == null) {
          deletingAnyVersion = layout(delete(null));
        }
        return deletingAnyVersion;
      }
      int markerAt = matching.markerAt();
      if (rules.mode() == Mode.DELETE
          || (markerAt >= 0 && requireNonNull(rules.deleteMarker()).marks(fields.get(markerAt)))) {
        if (deleting == null) {
          deleting = layout(delete(version));
        }
        return deleting;
      }
      if (storing == null) {
        storing = layout(store());
      }
      return storing;
    }

    private Write delete(@Nullable Column version) {
      if (key.isEmpty()) {
        throw new FatalException(
            "a deletion has arrived, but in mode insert "
                + table.name()
                + " has no key to delete by; set mode = upsert");
      }
      return new Write(
          table,
          Action.DELETE,
          Stream.concat(key.stream(), Stream.ofNullable(version)).toList(),
          key,
          version);
    }

    private Write store() {
      for (String name : matching.unmatched()) {
        String lack =
            "table " + table.name() + " has no writable column for the field " + Text.quote(name);
        if (rules.unknownFields() != UnknownFields.WARN) {
          throw new BadRecordException(lack + "; ignore-fields would leave it out");
        }
        Once.warn(
            lack
                + ", so its value is discarded; unknown-fields = reject would refuse such records");
      }
      if (!matching.names().isEmpty() && table.columns().stream().noneMatch(matching::isGiven)) {
        throw new BadRecordException("none of its fields matches a column of " + table.name());
      }
      // Without its whole key, a record can only be a new row.
      if (rules.mode() == Mode.INSERT || !key.stream().allMatch(matching::isGiven)) {
        // Sending the nulls lets records with and without optional fields share a statement.
        return new Write(
            table,
            Action.INSERT,
            columns(column -> column.absent() == Absent.NULL),
            List.of(),
            null);
      }
      Action action =
          switch (rules.mode()) {
            case INSERT_OR_IGNORE -> Action.INSERT_OR_IGNORE;
            case INCREMENT -> Action.INCREMENT;
            default -> Action.UPSERT;
          };
      return new Write(table, action, columns(column -> column.equals(version)), key, version);
    }

    private List<Column> columns(Predicate<Column> evenIfAbsent) {
      return table.columns().stream().filter(evenIfAbsent.or(matching::isGiven)).toList();
    }

    private Layout layout(Write write) {
      return new Layout(
          writes.computeIfAbsent(write, same -> same),
          matching.names().size(),
          write.columns().stream().mapToInt(matching::fieldOf).toArray(),
          write.columns().stream().map(cells::get).toArray(CellWriter[]::new),
          store);
    }
  }
}
