package dev.sinkpool.jdbc.internal.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Works out which columns a schema needs, under the user's rules. */
public final class NewColumns {
  private NewColumns() {}

  /**
   * The fields that have none among these columns, each with the type that its column should have.
   */
  public static List<Schema.Field> of(Schema schema, List<Column> columns, Rules rules) {
    try {
      List<String> names = columns.stream().map(Column::name).toList();
      List<Schema.Field> fields = new FieldPaths(rules.columns(), names).apply(schema);
      List<String> unmatched =
          new Matching(fields.stream().map(Schema.Field::name).toList(), columns, rules)
              .unmatched();
      return fields.stream()
          .filter(field -> unmatched.contains(field.name()) && Names.find(field.name(), names) < 0)
          .map(field -> retyped(field, rules.columns()))
          .toList();
    } catch (Unfit | BadRecordException e) {
      throw new FatalException("the fields cannot be told apart: " + e.getMessage());
    }
  }

  /** The field that a setting names. */
  public static Optional<Schema.Field> named(String name, List<Schema.Field> fields) {
    try {
      int position = Names.find(name, fields.stream().map(Schema.Field::name).toList());
      return position < 0 ? Optional.empty() : Optional.of(fields.get(position));
    } catch (Unfit e) {
      throw new FatalException("the field " + e.getMessage());
    }
  }

  private static Schema.Field retyped(Schema.Field field, Map<String, ColumnRule> rules) {
    ColumnRule rule =
        rules.entrySet().stream()
            .filter(entry -> Text.looseName(entry.getKey()).equals(Text.looseName(field.name())))
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse(ColumnRule.NONE);
    String letters = requireNonNullElse(rule.pattern(), "yH").replaceAll("'[^']*'", "");
    Schema.Type time =
        rule.epochUnit() == EpochUnit.DAYS || !letters.matches(".*[HhKk].*")
            ? Schema.Type.DATE
            : letters.matches(".*[yu].*") ? Schema.Type.INSTANT : Schema.Type.TIME;
    return rule.isForTimes() ? new Schema.Field(field.name(), time) : field;
  }
}
