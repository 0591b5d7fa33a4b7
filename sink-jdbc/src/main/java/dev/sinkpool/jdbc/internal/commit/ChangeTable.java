package dev.sinkpool.jdbc.internal.commit;

import static dev.sinkpool.jdbc.internal.load.ChangeDialect.KIND;
import static dev.sinkpool.jdbc.internal.load.ChangeDialect.NEW;
import static dev.sinkpool.jdbc.internal.load.ChangeDialect.NUMBER;

import dev.sinkpool.api.Fields;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.time.Duration;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The rows in which a table differs from its stage, numbered, in a table of their own. */
final class ChangeTable {
  private static final Duration BETWEEN_TRIES = Duration.ofMillis(10);

  private final Comparison comparison;
  private final String sql;
  private final Map<Change, Tally> tallies = new EnumMap<>(Change.class);
  private String match;
  private boolean isIndexed;

  /** The changes from one number to another, both included. */
  record Range(long first, long last) {
    String test() {
      return NUMBER + " BETWEEN " + first + " AND " + last;
    }
  }

  private record Tally(long count, Range range) {}

  ChangeTable(Comparison comparison) {
    this.comparison = comparison;
    this.sql = comparison.full().staging().sql(comparison.full().stage().name().changes());
    this.match = comparison.match();
  }

  String sql() {
    return sql;
  }

  void fill(List<String> queries) throws SQLException {
    comparison
        .dialect()
        .fill(
            sql,
            queries,
            comparison.columns().size(),
            Write.list(comparison.key(), comparison::slot),
            comparison.slice());
    isIndexed = false;
    recount();
  }

  void fill(ChangeDialect.ByContent content) throws SQLException {
    match = content.match();
    fill(List.of(content.query()));
  }

  void recount() throws SQLException {
    tallies.clear();
    comparison
        .slice()
        .query(
            "SELECT "
                + KIND
                + ", COUNT(*), MIN("
                + NUMBER
                + "), MAX("
                + NUMBER
                + ") FROM "
                + sql
                + " GROUP BY "
                + KIND,
            row ->
                Map.entry(
                    Change.of(row.getString(1)),
                    new Tally(row.getLong(2), new Range(row.getLong(3), row.getLong(4)))))
        .forEach(tally -> tallies.put(tally.getKey(), tally.getValue()));
  }

  /** As it was last counted. */
  long count(Change kind) {
    return Optional.ofNullable(tallies.get(kind)).map(Tally::count).orElse(0L);
  }

  /** The range that holds all changes of a kind, if there are any. */
  Optional<Range> rangeOf(Change kind) {
    return Optional.ofNullable(tallies.get(kind)).map(Tally::range);
  }

  /** The stored rows of the changes that meet a condition. */
  ChangeDialect.Join rows(String where) {
    return new ChangeDialect.Join(comparison.ownRows(), sql + " " + NEW, match, where);
  }

  /** Gives the changes that meet a condition another kind, and counts them. */
  long mark(Change kind, String where) throws SQLException {
    return comparison
        .slice()
        .update(
            "UPDATE " + sql + " " + NEW + " SET " + KIND + " = " + kind.sql() + " WHERE " + where);
  }

  /**
   * Locks the stored rows of a kind, each as it comes free, or fails. It never queues for one, and
   * so is in no deadlock, which the server could settle by ending the application's transaction.
   */
  void lock(Change kind) throws SQLException {
    ChangeDialect.Join rows = rows(kind.test());
    String locking = comparison.dialect().locking(rows, kind == Change.DELETE).orElse(null);
    if (locking == null || count(kind) == 0 || comparison.key().isEmpty()) {
      return;
    }
    comparison.full().waitFor(() -> lockAll(kind, rows, locking));
  }

  private void lockAll(Change kind, ChangeDialect.Join rows, String locking) throws SQLException {
    Session session = comparison.full().session();
    long due = System.nanoTime() + DifferenceCommit.patienceOf(session).toNanos();
    do {
      long locked = session.numberLong("SELECT COUNT(*) FROM (" + locking + " SKIP LOCKED) taken");
      if (locked == count(kind) || locked == session.numberLong("SELECT COUNT(*)" + rows.from())) {
        return;
      }
      session.pause(BETWEEN_TRIES);
    } while (System.nanoTime() - due < 0);
    var unused = session.numberLong("SELECT COUNT(*) FROM (" + locking + " NOWAIT) taken");
  }

  /** Follows the undoing of all that was done with the changes. */
  void reset() throws SQLException {
    isIndexed = false;
    recount();
  }

  /** Comes before any statement for only a few of the changes. */
  void index() throws SQLException {
    if (!isIndexed) {
      comparison.dialect().index(sql);
      isIndexed = true;
    }
  }

  /**
   * What some columns hold in one change. MySQL shows all digits of a float only once it has
   * computed with it.
   */
  Fields read(long number, List<Column> columns) throws SQLException {
    String query =
        "SELECT "
            + Write.list(
                columns,
                column ->
                    comparison.slot(column) + (column.type().kind() == Kind.REAL ? " * 1" : ""))
            + " FROM "
            + sql
            + " WHERE "
            + NUMBER
            + " = "
            + number;
    return comparison.full().session().query(query, row -> StagedValues.of(row, columns)).get(0);
  }
}
