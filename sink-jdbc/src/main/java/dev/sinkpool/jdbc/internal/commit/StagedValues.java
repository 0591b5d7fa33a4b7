package dev.sinkpool.jdbc.internal.commit;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import java.sql.Array;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads staged rows back, for dead letters and messages. */
final class StagedValues {
  private StagedValues() {}

  static Fields of(ResultSet row, List<Column> columns) throws SQLException {
    @Nullable Object[] values = new Object[columns.size()];
    for (int i = 0; i < values.length; i++) {
      values[i] = valueOf(row, i + 1, columns.get(i).type());
    }
    return Fields.of(columns.stream().map(Column::name).toList(), values);
  }

  /** In a form that a write takes again. A session of MySQL's is in UTC, and does not say so. */
  private static @Nullable Object valueOf(ResultSet row, int index, ColumnType type)
      throws SQLException {
    String text = row.getString(index);
    if (text == null) {
      return null;
    }
    return switch (type.kind()) {
      case INTEGER, UNSIGNED -> row.getLong(index);
      case REAL -> (float) row.getDouble(index);
      case BOOLEAN, DOUBLE, DECIMAL -> row.getObject(index);
      case BYTES -> row.getBytes(index);
      case INSTANT -> text.matches(".* [\\d:.]+") ? text + "Z" : text;
      case ARRAY -> elementsOf(row.getArray(index), type);
      default -> text;
    };
  }

  private static List<@Nullable Object> elementsOf(Array array, ColumnType type)
      throws SQLException {
    List<@Nullable Object> elements = new ArrayList<>();
    try (ResultSet element = array.getResultSet()) {
      while (element.next()) {
        elements.add(
            valueOf(element, 2, element.getObject(2) instanceof Array ? type : type.scalar()));
      }
    }
    return elements;
  }

  /** Such as {@code id = 7}. */
  static String inWords(Fields key) {
    return key.names().stream()
        .map(name -> name + " = " + Text.quote(key.get(name)))
        .collect(joining(" and "));
  }
}
