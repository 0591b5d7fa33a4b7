package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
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
  private final Shape.Target target;
  private final List<Column> key;
  private final @Nullable Column version;
  private final Map<List<String>, Shape> shapes = new HashMap<>();

  private @Nullable Shape last;

  /** Throws {@link FatalException} if the rules name something that the table lacks. */
  public Mapping(Table table, Rules rules, Limits limits, RowStore store) {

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
              rules.conversions().of(column),
              limits,
              column.equals(version));
      cells.put(column, new CellWriter(column.type(), converter, rule, rules.conversions().zone()));
    }
    this.target =
        new Shape.Target(
            table,
            rules,
            limits,
            key,
            version,
            counters(),
            insertOnly(),
            cells,
            new HashMap<>(),
            store);
    if (version != null && (!version.type().kind().isOrdered() || key.contains(version))) {
      throw new FatalException(
          "the version column "
              + version.name()
              + " must be a number or a time, and outside the key");
    }
  }

  private List<Column> counters() {
    List<Column> counters = rules.counters().stream().map(name -> column(name, "counter")).toList();
    for (Column column : counters) {
      if (!column.type().kind().isNumber() || key.contains(column)) {
        throw new FatalException(
            "the counter " + column.name() + " must be a number, and outside the key");
      }
    }
    return counters;
  }

  private List<Column> insertOnly() {
    List<Column> columns =
        rules.insertOnly().stream().map(name -> column(name, "insert-only")).toList();
    if (version != null && columns.contains(version)) {
      throw new FatalException("the version column " + version.name() + " cannot be insert-only");
    }
    return columns;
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
    if (names.contains("")) {
      throw new FatalException(
          "the primary key of "
              + table.name()
              + " is on a prefix of a column, so it cannot serve as the key; name the columns of another unique index");
    }
    List<Column> columns = names.stream().map(name -> column(name, "key")).toList();
    boolean merges = rules.mode() != Mode.INSERT && rules.mode() != Mode.DELETE;
    if (merges && !table.isUnique(columns) && !table.has(Table.Trait.VIEW)) {
      throw new FatalException(
          "table "
              + table.name()
              + " has no unique index on exactly "
              + names
              + " that can serve as the key"
              + (table.uniqueKeys().contains(Set.of())
                  ? "; one that is partial, deferrable, on an expression or WITHOUT OVERLAPS cannot. For such an index, use mode = statement with SQL of your own"
                  : ""));
    }
    return columns;
  }

  /** The column that a setting names, or else a {@link FatalException}. */
  public Column column(String name, String role) {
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

  /** Whether a column of the key is known to get a value if a record lacks it. */
  public boolean makesUpKeys() {
    return rules.mode() != Mode.DELETE
        && key.stream().anyMatch(column -> column.isCounted() || column.absent() == Absent.DEFAULT);
  }

  /** The statement that stores the records of a schema. */
  public Write storing(Schema schema) {
    return shapeOf(schema).store(false);
  }

  /** The columns that the records of a schema have fields for. */
  public List<Column> givenBy(Schema schema) {
    return table.columns().stream().filter(shapeOf(schema).matching()::isGiven).toList();
  }

  private Shape shapeOf(Schema schema) {
    return new Shape(paths.apply(schema).stream().map(Schema.Field::name).toList(), target);
  }

  /** What some columns would hold of a record, or else a {@link BadRecordException}. */
  public List<@Nullable Object> stored(List<Column> columns, Fields record) {
    Fields fields = named(record, false);
    return columns.stream().map(column -> stored(column, valueOf(column, fields))).toList();
  }

  /** What a column would hold of a value, or else a {@link BadRecordException}. */
  public @Nullable Object stored(Column column, @Nullable Object value) {
    return requireNonNull(cells.get(column)).converter().convert(value);
  }

  /** Adds the record's row to the store, or throws {@link BadRecordException} and adds nothing. */
  public void add(Fields record) {
    Fields fields = named(record, record.isDeletion());
    FieldSource source = key.isEmpty() || record.isDeletion() ? null : record.source().orElse(null);
    if (source != null && source.messageKey().isPresent()) {
      fields = withKey(fields, named(source.messageKey().get(), true));
    }
    Fields before =
        source != null && (rules.mode() == Mode.UPSERT || rules.mode() == Mode.UPSERT_IF_NEWER)
            ? source.before().orElse(null)
            : null;
    if (before == null || !addsMove(fields, named(before, false))) {
      shapeOf(fields).layoutOf(fields, record.isDeletion()).add(fields);
    }
  }

  @SuppressWarnings("ReferenceEquality") // Records mostly share their list of names.
  private Shape shapeOf(Fields fields) {
    Shape shape = last;
    if (shape == null
        || (shape.matching().names() != fields.names()
            && !shape.matching().names().equals(fields.names()))) {
      if (shapes.size() >= MOST_SHAPES) {
        shapes.clear();
        target.writes().clear();
      }
      shape = shapes.computeIfAbsent(fields.names(), names -> new Shape(names, target));
      last = shape;
    }
    return shape;
  }

  /** Adds what the record lacks of its key, which the table must not make up. */
  private Fields withKey(Fields fields, Fields messageKey) {
    List<Column> missing =
        key.stream()
            .filter(column -> column.absent() != Absent.COMPUTED && valueOf(column, fields) == null)
            .toList();
    if (missing.isEmpty()) {
      return fields;
    }
    Matching matching = shapeOf(fields).matching();
    Map<String, @Nullable Object> whole = new LinkedHashMap<>();
    fields.read((index, value) -> whole.put(fields.names().get(index), value));
    for (Column column : missing) {
      Object value = valueOf(column, messageKey);
      if (value != null) {
        whole.put(
            matching.isGiven(column) ? fields.names().get(matching.fieldOf(column)) : column.name(),
            value);
      } else if (column.isCounted() || !target.limits().findsConflicts()) {
        throw new BadRecordException(
            "neither it nor its message's key has a value for "
                + column.name()
                + ", so a tombstone could not find its row");
      }
    }
    return Fields.of(whole);
  }

  /** Adds the row if the image of it from before has another key. */
  private boolean addsMove(Fields fields, Fields before) {
    Shape shape = shapeOf(fields);
    if (shape.isMarked(fields) || !key.stream().allMatch(shape.matching()::isGiven)) {
      return false;
    }
    @Nullable Object[] now = key.stream().map(column -> valueOf(column, fields)).toArray();
    @Nullable Object[] was = key.stream().map(column -> valueOf(column, before)).toArray();
    if (Arrays.asList(was).contains(null) || Arrays.deepEquals(was, now)) {
      return false;
    }
    shape
        .moving()
        .add(
            Fields.of(
                Stream.concat(fields.names().stream(), key.stream().map(Column::name)).toList(),
                Stream.concat(
                        IntStream.range(0, fields.names().size()).mapToObj(fields::get),
                        Arrays.stream(was))
                    .toArray()));
    return true;
  }

  private @Nullable Object valueOf(Column column, Fields fields) {
    int field = shapeOf(fields).matching().keyFieldOf(column);
    return field < 0 ? null : fields.get(field);
  }

  /**
   * Names the fields after their columns. A message's key that is a bare value stands for a key of
   * one column.
   */
  private Fields named(Fields record, boolean mayBeKey) {
    if (mayBeKey && key.size() == 1 && record.names().equals(List.of(""))) {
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
                        matching.isComputed(name)
                            ? "the table computes "
                                + name
                                + " itself (leave it out, or name it in ignore-fields)"
                            : "no writable column for "
                                + name
                                + " (add one, or see ignore-fields and unknown-fields)"));
      }
      if (rules.deleteMarker() != null && matching.markerAt() < 0) {
        problems.add("no field " + rules.deleteMarker().field() + " to mark deletions");
      }
      for (Column column : table.columns()) {
        if (matching.keyFieldOf(column) < 0 && isNeeded(column)) {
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
      case DELETE, UPDATE, SYNC -> key.contains(column);
      case INSERT, INSERT_OR_IGNORE ->
          column.absent() == Absent.ERROR && !table.has(Table.Trait.TRIGGERS);
      default ->
          column.equals(version)
              || (key.contains(column)
                  && column.absent() == Absent.ERROR
                  && !table.has(Table.Trait.TRIGGERS));
    };
  }
}
