package dev.sinkpool.jdbc.internal.commit;

import static dev.sinkpool.jdbc.internal.load.ChangeDialect.NUMBER;

import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Lets rows trade the values of a second unique index, which a database checks row by row. Each row
 * that holds a value which another needs first gets a stand-in, and then its new version. A row
 * that is to be deleted later keeps the stand-in until then.
 */
record Trade(Comparison comparison, ChangeTable changes, References references) {
  private static final String HOLDS =
      "(" + Change.TRADING.test() + " OR " + Change.YIELDING.test() + ")";

  /**
   * Returns the number of rows that it has updated; or nothing, and then it has changed nothing.
   */
  OptionalLong attempt(boolean hasLeavers) throws SQLException {
    Session session = comparison.full().session();
    List<List<Column>> contested = new ArrayList<>();
    for (Set<String> names : comparison.dialect().uniqueColumns(comparison.table())) {
      List<Column> index =
          comparison.columns().stream()
              .filter(column -> names.contains(column.name()) && column.type().kind() != Kind.JSON)
              .toList();
      if (!movable(index).isEmpty() && markHolders(index, hasLeavers) > 0) {
        contested.add(index);
      }
    }
    if (contested.isEmpty()) {
      return OptionalLong.empty();
    }
    long[] updated = new long[1];
    boolean hasTraded = Backlog.refusalOf(session, () -> updated[0] = trade(contested)) == null;
    var unused =
        changes.mark(hasTraded ? Change.SETTLED : Change.UPDATE, Change.TRADING.test())
            + changes.mark(Change.DELETE, Change.YIELDING.test());
    return hasTraded ? OptionalLong.of(updated[0]) : OptionalLong.empty();
  }

  /**
   * Only a column that the update sets can do without its value for a while, and only if no foreign
   * key would follow it.
   */
  private List<Column> movable(List<Column> index) {
    return index.stream()
        .filter(
            column ->
                comparison.assigned().contains(column)
                    && !comparison.key().contains(column)
                    && !references.reachesOthers(column))
        .toList();
  }

  private long markHolders(List<Column> index, boolean hasLeavers) throws SQLException {
    String isWanted =
        "("
            + Write.list(index, comparison::stored)
            + ") IN (SELECT "
            + Write.list(index, comparison::slot)
            + " FROM "
            + changes.sql()
            + " WHERE NOT ("
            + Change.DELETE.test()
            + " OR "
            + Change.YIELDING.test()
            + "))";
    String moves =
        " AND NOT " + comparison.dialect().areSame(index, comparison::stored, comparison::fresh);
    return mark(Change.UPDATE, Change.TRADING, isWanted + moves)
        + (hasLeavers ? mark(Change.DELETE, Change.YIELDING, isWanted) : 0);
  }

  /** MySQL reads the table that it updates only through a query that it cannot merge. */
  private long mark(Change from, Change to, String where) throws SQLException {
    String rows = changes.rows("(" + from.test() + " OR " + to.test() + ") AND " + where).from();
    return changes.mark(
        to,
        NUMBER
            + " IN (SELECT "
            + NUMBER
            + " FROM (SELECT DISTINCT "
            + NUMBER
            + rows
            + ") holders)");
  }

  private long trade(List<List<Column>> contested) throws SQLException {
    for (List<Column> index : contested) {
      park(index);
    }
    ChangeDialect.Join rows = changes.rows(Change.TRADING.test());
    long updated =
        comparison.slice().update(comparison.dialect().update(rows, comparison.assignments()));
    if (updated < comparison.slice().number("SELECT COUNT(*)" + rows.from())) {
      throw LoadTarget.keepsRows(comparison.table(), "updated");
    }
    return updated;
  }

  /** Gives the holders the first stand-in that the table takes. */
  private void park(List<Column> index) throws SQLException {
    SQLException refusal = new SQLException("no value can stand in", "23505");
    for (Column column : movable(index)) {
      for (String value : standIns(column)) {
        String update =
            comparison.dialect().update(changes.rows(HOLDS), column.sql() + " = " + value);
        refusal =
            Backlog.refusalOf(
                comparison.full().session(),
                () -> {
                  var unused = comparison.slice().update(update);
                });
        if (refusal == null) {
          return;
        }
      }
    }
    throw refusal;
  }

  private List<String> standIns(Column column) throws SQLException {
    List<String> values =
        new ArrayList<>(column.absent() == Column.Absent.ERROR ? List.of() : List.of("NULL"));
    if (column.type().kind() == Kind.TEXT) {
      values.add("CONCAT('x', " + NUMBER + ", 'x', " + comparison.stored(column) + ")");
      values.add("CONCAT('~', " + NUMBER + ")");
    } else if (column.type().kind().isNumber()) {
      String highest =
          "SELECT MAX(highest) FROM (SELECT MAX("
              + column.sql()
              + ") AS highest FROM "
              + comparison.ownRows()
              + " UNION ALL SELECT MAX("
              + comparison.slot(column)
              + ") FROM "
              + changes.sql()
              + ") both_sides";
      values.add(
          comparison.slice().query(highest, row -> row.getBigDecimal(1)).get(0).toPlainString()
              + " + "
              + NUMBER);
    }
    return values;
  }
}
