package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.api.support.Values;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Makes the values that {@code columns.NAME.from} names into fields, called like their columns. */
public final class FieldPaths {
  /** The end of a path that the record does not have. */
  static final Object ABSENT = new Object();

  private final Map<String, String> pathByColumn = new LinkedHashMap<>();
  private final List<String> columnNames;
  private List<String> lastNames = List.of();
  private int[] lastKept = {};

  /** The names are those of the table's columns, if there is a table yet. */
  public FieldPaths(Map<String, ColumnRule> rules, List<String> columnNames) {
    this.columnNames = columnNames;
    rules.forEach(
        (column, rule) ->
            Optional.ofNullable(rule.from()).ifPresent(path -> pathByColumn.put(column, path)));
  }

  Fields apply(Fields fields) {
    if (pathByColumn.isEmpty()) {
      return fields;
    }
    if (!fields.names().equals(lastNames)) {
      lastNames = List.copyOf(fields.names());
      lastKept =
          IntStream.range(0, lastNames.size())
              .filter(field -> keeps(lastNames.get(field)))
              .toArray();
    }
    Map<String, @Nullable Object> moved = new LinkedHashMap<>();
    for (int field : lastKept) {
      moved.put(lastNames.get(field), fields.get(field));
    }
    pathByColumn.forEach(
        (column, path) -> {
          Object value = valueAt(path, fields);
          if (value != ABSENT) {
            moved.put(column, value);
          }
        });
    return Fields.of(moved);
  }

  /** The same for a schema. The type of what lies within a map is not known. */
  public List<Schema.Field> apply(Schema schema) {
    List<Schema.Field> fields =
        new ArrayList<>(schema.fields().stream().filter(field -> keeps(field.name())).toList());
    pathByColumn.forEach(
        (column, path) -> {
          Schema.Field found =
              fieldAt(path, schema.fields())
                  .orElseThrow(
                      () ->
                          new FatalException(
                              "columns."
                                  + column
                                  + ".from is "
                                  + Text.quote(path)
                                  + ", but the records have no such field"));
          fields.add(
              new Schema.Field(
                  column, found.type(), found.precision(), found.scale(), true, found.children()));
        });
    return fields;
  }

  /**
   * A field gives way to a path for its column. One that a path reads is used, even if it has no
   * column of its own.
   */
  private boolean keeps(String field) {
    String name = Text.looseName(field);
    return pathByColumn.keySet().stream().noneMatch(column -> Text.looseName(column).equals(name))
        && (columnNames.stream().anyMatch(column -> Text.looseName(column).equals(name))
            || pathByColumn.values().stream()
                .noneMatch(path -> (Text.looseName(path) + ".").startsWith(name + ".")));
  }

  /**
   * The value at a path such as {@code http.status}. A name may itself hold dots, and the longest
   * one wins.
   */
  static @Nullable Object valueAt(String path, @Nullable Object given) {
    Object holder = Values.plain(given);
    if (holder == null) {
      return null;
    }
    List<String> names =
        holder instanceof Fields fields
            ? fields.names()
            : holder instanceof Map<?, ?> map
                ? map.keySet().stream().map(String::valueOf).toList()
                : List.of();
    for (int end = path.length(); end > 0; end = path.lastIndexOf('.', end - 1)) {
      int position = Names.find(path.substring(0, end), names);
      if (position >= 0) {
        Object value =
            holder instanceof Fields fields
                ? fields.get(position)
                : ((Map<?, ?>) holder).values().toArray()[position];
        return end == path.length() ? value : valueAt(path.substring(end + 1), value);
      }
    }
    return ABSENT;
  }

  private static Optional<Schema.Field> fieldAt(String path, List<Schema.Field> fields) {
    for (int end = path.length(); end > 0; end = path.lastIndexOf('.', end - 1)) {
      int position =
          Names.find(path.substring(0, end), fields.stream().map(Schema.Field::name).toList());
      if (position >= 0) {
        Schema.Field field = fields.get(position);
        if (end == path.length()) {
          return Optional.of(field);
        }
        return field.children().isEmpty()
            ? Optional.of(new Schema.Field(path, Schema.Type.OTHER))
            : fieldAt(path.substring(end + 1), field.children());
      }
    }
    return Optional.empty();
  }
}
