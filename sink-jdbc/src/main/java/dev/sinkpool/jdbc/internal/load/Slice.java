package dev.sinkpool.jdbc.internal.load;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.mapping.Mapping;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.RowStore;
import dev.sinkpool.jdbc.internal.table.Rows;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * The rows that an overwrite replaces, or that a sync can delete: all of them, or those that meet
 * its condition.
 */
public final class Slice {
  private final Session session;
  private final Load load;
  private final Filters parts;
  private final Filter filter;
  private final IdentityHashMap<Column, Integer> positions = new IdentityHashMap<>();

  private Slice(Session session, Load load, Filters parts) {
    this.session = session;
    this.load = load;
    this.parts = parts;
    this.filter = load.where() == null ? Filter.all(List.of()) : parts.of(load.where());
  }

  /** Throws unless both the old rows and the new ones can be tested. */
  static Slice of(Session session, Mapping mapping, Rules rules, Load load) {
    Slice slice =
        new Slice(
            session,
            load,
            new Filters(LoadDialect.of(session), mapping, rules.conversions().zone()));
    if (load.where() != null && rules.deletes()) {
      throw new FatalException(
          "an overwrite of some rows cannot take deletions, which could reach the others");
    }
    for (Column column : slice.parts.columns) {
      int position = mapping.storing(load.schema()).columns().indexOf(column);
      if (position < 0) {
        throw new FatalException(
            "the rows to replace are chosen by "
                + column.name()
                + ", so the new rows must give that column");
      }
      slice.positions.put(column, position);
    }
    return slice;
  }

  /** The condition, whose columns are named without their table. */
  public String sql() {
    return filter.sql();
  }

  /** Executes a statement that holds the condition any number of times, and counts its rows. */
  public long update(String sql) throws SQLException {
    try (PreparedStatement statement = prepare(sql)) {
      return session.awaitLong(statement, statement::executeUpdate);
    }
  }

  /** The same for a query. */
  public <V> List<V> query(String sql, Session.RowReader<V> reader) throws SQLException {
    try (PreparedStatement statement = prepare(sql)) {
      return Session.rows(session.awaitLong(statement, statement::executeQuery), reader);
    }
  }

  /** The same for a query that gives one number. */
  public long number(String sql) throws SQLException {
    return query(sql, row -> row.getLong(1)).get(0);
  }

  private PreparedStatement prepare(String sql) throws SQLException {
    return prepare(sql, filter.parameters(), sql.split(Pattern.quote(sql()), -1).length - 1);
  }

  private PreparedStatement prepare(String sql, List<Filter.Parameter> parameters, int times)
      throws SQLException {
    PreparedStatement statement = session.jdbc().prepareStatement(sql);
    for (int i = 0; i < times * parameters.size(); i++) {
      Filter.Parameter parameter = parameters.get(i % parameters.size());
      if (parameter.value() instanceof Long whole) {
        statement.setLong(i + 1, whole); // It may be too large for the column's own type.
      } else {
        session.dialect().set(statement, i + 1, parameter.value(), parameter.column().type());
      }
    }
    return statement;
  }

  /** Throws unless the row that was last added to the store lies within this slice. */
  public void requireOfLast(RowStore store) {
    Rows last = store.rows(store.size() - 1, store.size());
    Filter.Row row = column -> last.value(0, requireNonNull(positions.get(column)));
    if (filter.truth().apply(row) != Filter.Truth.TRUE) {
      throw new FatalException(
          "a row with "
              + parts.columns.stream()
                  .map(column -> column.name() + " = " + Text.quote(row.valueOf(column)))
                  .toList()
              + (load.where() instanceof Condition.Slices
                  ? " was not there when the rows were first computed; cache them"
                  : " does not match replaceWhere")
              + ", so the old rows stay");
    }
  }

  /** Where texts cannot be compared exactly, throws if that would make a difference. */
  public void requireExact(Table table) throws SQLException {
    for (Map.Entry<Column, Set<Object>> loose : parts.looseTexts.entrySet()) {
      Column column = loose.getKey();
      for (Object text : loose.getValue()) {
        try (PreparedStatement statement =
                prepare(
                    "SELECT "
                        + column.sql()
                        + " FROM "
                        + table.sql()
                        + " WHERE "
                        + column.sql()
                        + " = ?",
                    List.of(new Filter.Parameter(column, text)),
                    1);
            ResultSet found = session.awaitLong(statement, statement::executeQuery)) {
          while (found.next()) {
            if (Filters.order(column).compare(found.getString(1), text) != 0) {
              throw new FatalException(
                  "the rows to replace cannot be chosen by "
                      + column.name()
                      + ", since the database takes "
                      + Text.quote(found.getString(1))
                      + " for "
                      + Text.quote(text));
            }
          }
        }
      }
    }
  }

  /** Throws if a slice of a dynamic overwrite has been left empty. */
  public void requireFilled(String table) throws SQLException {
    if (parts.slices == 0) {
      return;
    }
    LoadDialect dialect = LoadDialect.of(session);
    List<Column> by = List.copyOf(parts.columns);
    String columns =
        Write.list(
            by,
            column ->
                (column.type().kind() == Kind.TEXT
                        ? dialect.exactText(column).orElse(column.sql())
                        : column.sql())
                    + " AS c"
                    + by.indexOf(column));
    long filled =
        number(
            "SELECT COUNT(*) FROM (SELECT DISTINCT "
                + columns
                + " FROM "
                + table
                + " WHERE "
                + sql()
                + ") slices");
    if (filled < parts.slices) {
      throw new FatalException(
          "for "
              + (parts.slices - filled)
              + " of the "
              + parts.slices
              + " slices by "
              + Write.list(by, Column::name)
              + ", all records are bad, so the old rows stay");
    }
  }
}
