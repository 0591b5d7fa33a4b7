package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.jdbc.AnyChanges.Mode;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.sql.Types;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** The oracle: it looks up each record's key, and then runs one plain statement. */
record OneAtATime(Connection connection, AnyTable table, String name, AnyChanges changes) {

  /**
   * Applies the records, and returns the numbers of the bad ones. Twice either verdict is right,
   * and it follows the one that it is given: a later record may mend a deferred constraint, and a
   * server may or may not look at the values of a record that changes nothing.
   */
  Set<Integer> apply(Set<Integer> rejected) throws SQLException {
    Set<Integer> bad = new TreeSet<>();
    if (table.access() == AnyTable.Access.ROW_SECURITY) {
      run("set role writer", List.of());
    }
    for (int number = 1; number <= changes.records().size(); number++) {
      Map<String, Object> record = new LinkedHashMap<>(changes.records().get(number - 1));
      boolean deletion =
          Objects.equals(record.remove("gone"), true) || changes.mode() == Mode.DELETE;
      Savepoint before = connection.setSavepoint();
      try {
        if (deletion) {
          delete(record);
        } else if (!store(record, rejected.contains(number)) && rejected.contains(number)) {
          requireFlawless(record);
        }
        if (table.defers() && rejected.contains(number)) {
          run("set constraints all immediate; set constraints all deferred", List.of());
        }
        connection.releaseSavepoint(before);
      } catch (SQLException refusal) {
        assertThat(refusal.getSQLState())
            .as(refusal.getMessage())
            .matches("(22|23|45|P0|HY|90)...|42501");
        connection.rollback(before);
        bad.add(number);
      }
    }
    if (table.access() == AnyTable.Access.ROW_SECURITY) {
      run("reset role", List.of());
    }
    return bad;
  }

  private void delete(Map<String, Object> record) throws SQLException {
    String notNewer = changes.mode() == Mode.IF_NEWER ? " and ver <= " + record.get("ver") : "";
    run("delete from " + name + where() + notNewer, keyOf(record));
  }

  /** Returns whether the record was used. */
  private boolean store(Map<String, Object> record, boolean isRejected) throws SQLException {
    if ("too long".equals(record.get("name"))) {
      throw new SQLException("too long", "22001");
    }
    boolean updates = changes.mode() == Mode.UPSERT || changes.mode() == Mode.IF_NEWER;
    boolean lacksName = table.nameRule().equals("not null") && !record.containsKey("name");
    // A record that lacks its key is checked as a new row first. On H2 it can be nothing else.
    if (table.completesKey()
        && isRejected
        && (lacksName || (table.numberRule().contains("-5") && !record.containsKey("n")))) {
      throw new SQLException("it would not make a row", "23000");
    }
    // One that can only be an update is a plain UPDATE, which alone reaches the rows of an heir.
    String own =
        (table.inherited() && !(updates && lacksName && !table.completesKey()) ? "only " : "")
            + name;
    Integer version =
        changes.mode() == Mode.INSERT
                || (table.completesKey() && table.family() == Database.Family.H2)
            ? null
            : run("select ver from " + own + where() + " order by ver", keyOf(record));
    boolean meetsHiddenRow =
        table.access() == AnyTable.Access.ROW_SECURITY
            && keyOf(record).toString().matches("(?i)\\[k?2(, 0)?]");
    if (version == null
        && meetsHiddenRow
        && !isRejected
        && (changes.mode() == Mode.INSERT_OR_IGNORE || changes.mode() == Mode.IF_NEWER)
        && !canInsert(record)) {
      return false;
    }
    if (version == null) {
      insert(record);
      return true;
    }
    if (changes.mode() == Mode.INSERT_OR_IGNORE
        || (changes.mode() == Mode.IF_NEWER && version >= (int) record.get("ver"))) {
      return false;
    }
    Map<String, Object> changed = new LinkedHashMap<>(record);
    changed.keySet().removeAll(table.keyColumns());
    run(
        "update "
            + own
            + " set "
            + String.join(" = ?, ", changed.keySet())
            + " = ?"
            + where()
            + (changes.mode() == Mode.IF_NEWER ? " and ver < " + record.get("ver") : ""),
        Stream.concat(changed.values().stream(), keyOf(record).stream()).toList());
    return true;
  }

  private void insert(Map<String, Object> record) throws SQLException {
    run(
        "insert into "
            + name
            + " ("
            + String.join(", ", record.keySet())
            + ") values (?"
            + ", ?".repeat(record.size() - 1)
            + ")",
        record.values());
  }

  private boolean canInsert(Map<String, Object> record) throws SQLException {
    Savepoint before = connection.setSavepoint();
    try {
      insert(record);
      return true;
    } catch (SQLException refusal) {
      return false;
    } finally {
      connection.rollback(before);
    }
  }

  private void requireFlawless(Map<String, Object> record) throws SQLException {
    boolean collides =
        table.secondUnique()
            && run("select 1 from " + name + " where u = ?", Collections.singleton(record.get("u")))
                != null;
    if (collides
        || record.getOrDefault("name", "") == null
        || (int) record.getOrDefault("n", 20) < 20) {
      throw new SQLException("it would not make a row", "23000");
    }
  }

  private String where() {
    return " where " + String.join(" = ? and ", table.keyColumns()) + " = ?";
  }

  private List<Object> keyOf(Map<String, Object> record) {
    Map<String, Object> workedOut =
        Map.of("k", String.valueOf(record.get("src")).toLowerCase(Locale.ROOT), "part", 0);
    return table.keyColumns().stream()
        .map(column -> record.getOrDefault(column, workedOut.get(column)))
        .toList();
  }

  /** Returns the first number of a query's result, if there is one. */
  private Integer run(String sql, Collection<Object> parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      int index = 1;
      for (Object value : parameters) {
        if (value instanceof String && table.family() == Database.Family.POSTGRES) {
          statement.setObject(index++, value, Types.OTHER);
        } else {
          statement.setObject(index++, value);
        }
      }
      return statement.execute() && statement.getResultSet().next()
          ? statement.getResultSet().getInt(1)
          : null;
    }
  }
}
