package dev.sinkpool.jdbc.internal.mapping;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.Column;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One list of field names, matched to a table's columns. */
final class Matching {
  private final List<String> names;
  private final List<Column> columns;
  private final List<String> columnNames;
  private final int[] fieldOf;
  private final List<String> unmatched = new ArrayList<>();
  private final Map<Column, Integer> fieldOfComputed = new HashMap<>();
  private final int markerAt;

  /** Throws {@link BadRecordException} if a name fits several others equally well. */
  Matching(List<String> names, List<Column> columns, Rules rules) {
    this.names = names;
    this.columns = columns;
    this.columnNames = columns.stream().map(Column::name).toList();
    this.fieldOf = new int[columns.size()];
    Arrays.fill(fieldOf, -1);
    try {
      markerAt =
          rules.deleteMarker() == null ? -1 : Names.find(rules.deleteMarker().field(), names);
      for (int field = 0; field < names.size(); field++) {
        if (Names.find(names.get(field), rules.ignored()) < 0) {
          match(field);
        }
      }
    } catch (Unfit e) {
      throw new BadRecordException("the field " + e.getMessage());
    }
  }

  private void match(int field) {
    String name = names.get(field);
    int column = Names.find(name, columnNames);
    boolean writable = column >= 0 && columns.get(column).absent() != Column.Absent.COMPUTED;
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
    if (column >= 0 && !writable) {
      fieldOfComputed.put(columns.get(column), field);
    }
  }

  List<String> names() {
    return names;
  }

  /** The position of the column's field, or -1. */
  int fieldOf(Column column) {
    return fieldOf[columnNames.indexOf(column.name())];
  }

  /** The same for finding a row, for which a computed column will do too. */
  int keyFieldOf(Column column) {
    return fieldOfComputed.getOrDefault(column, fieldOf(column));
  }

  boolean isGiven(Column column) {
    return fieldOf(column) >= 0;
  }

  /** The fields that have no writable column, and are not ignored. */
  List<String> unmatched() {
    return unmatched;
  }

  /** Whether the field's column is one that the table computes. */
  boolean isComputed(String field) {
    return fieldOfComputed.containsValue(names.indexOf(field));
  }

  /** The position of the field that marks deletions, or -1. */
  int markerAt() {
    return markerAt;
  }
}
