package dev.sinkpool.jdbc.internal.load;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The SQL for finding the rows in which a stage and its table differ, and for changing those. The
 * defaults are standard SQL.
 *
 * <p>A <i>table of changes</i> has the columns {@link #NUMBER} and {@link #KIND}, and then the
 * values of a row under the names that {@link #slot} gives.
 */
public interface ChangeDialect {
  String NUMBER = "sinkpool_number";
  String KIND = "sinkpool_kind";

  /** What statements call the staged rows, or the changes. */
  String NEW = "sinkpool_new";

  /** The refusals that another order of the rows may avoid. */
  enum Conflict {
    DUPLICATE,
    REFERENCE,
    NONE
  }

  /**
   * The rows of a table that some changes are for.
   *
   * @param changes that table, with the alias {@link #NEW}
   */
  record Join(String table, String changes, String on, String where) {
    /** The join as a FROM clause and its condition. */
    public String from() {
      return " FROM " + changes + " JOIN " + table + " ON " + on + " WHERE " + where;
    }
  }

  /**
   * How rows are compared without a key.
   *
   * @param query gives the rows to insert and to delete, as {@link #fill} takes them
   * @param match finds the row that such a deletion is for, unless it has changed since
   */
  record ByContent(String query, String match) {}

  static String slot(int index) {
    return "sinkpool_" + index;
  }

  /** A select list that gives these columns the names of the slots. */
  static String inSlots(List<Column> columns) {
    return Write.list(columns, column -> column.sql() + " AS " + slot(columns.indexOf(column)));
  }

  /** Why a comparison would lock the rows that it reads. */
  default Optional<String> objection() throws SQLException {
    return Optional.empty();
  }

  /** Why an overwrite must delete and insert even the rows that stay the same. */
  default Optional<String> objectionToComparing(Table table) throws SQLException {
    return Optional.empty();
  }

  /** Whether an update can stand for the deletion and the insertion of a row. */
  default boolean mayUpdate(Table table) throws SQLException {
    return true;
  }

  /**
   * Whether it has FULL JOIN, and {@link #fill} takes a query that has more columns after the
   * slots.
   */
  default boolean joinsFully() {
    return false;
  }

  default Optional<ByContent> byContent(JdbcStage stage, List<Column> columns, Slice slice) {
    return Optional.empty();
  }

  /**
   * Makes a stage ready to be compared by a key, which may be empty, and its table of changes. It
   * may commit.
   */
  void prepare(JdbcStage stage, List<Column> columns, List<Column> key) throws SQLException;

  /**
   * Starts a transaction in which each statement sees all that is committed, and reads lock
   * nothing.
   */
  default void begin() throws SQLException {}

  /**
   * Enters the rows of some queries in the table of changes. Each gives the kind, and then so many
   * slots.
   *
   * @param order the slots by which the changes are numbered; may be empty
   */
  default void fill(String changes, List<String> queries, int slots, String order, Slice slice)
      throws SQLException {
    String names = IntStream.range(0, slots).mapToObj(ChangeDialect::slot).collect(joining(", "));
    for (String query : queries) {
      var unused =
          slice.update(
              "INSERT INTO "
                  + changes
                  + " ("
                  + KIND
                  + ", "
                  + names
                  + ") SELECT * FROM ("
                  + query
                  + ") found"
                  + (order.isEmpty() ? "" : " ORDER BY " + order));
    }
  }

  /** Makes the table of changes fit for many small statements. */
  default void index(String changes) throws SQLException {}

  /** Follows the last use of that table, within the transaction. */
  default void finish(String changes) throws SQLException {}

  /** A condition that two rows hold the very same values in these columns. */
  String areSame(
      List<Column> columns, Function<Column, String> one, Function<Column, String> other);

  /**
   * A query that locks rows, and to which NOWAIT or SKIP LOCKED can be added; nothing if there is
   * none.
   */
  default Optional<String> locking(Join rows, boolean isForDeletion) {
    return Optional.empty();
  }

  /**
   * Whether a wait for a lock can be given up at once, and going back to a savepoint then frees the
   * rows.
   */
  default boolean canRetreat() {
    return false;
  }

  /** Puts off, until the commit, the checks of all constraints that allow it. */
  default void deferConstraints() throws SQLException {}

  /** The query gives the write's columns, under the names of the slots. */
  default String insert(Write write, String query) throws SQLException {
    return write.insertInto() + " " + query;
  }

  default String update(Join rows, String assignments) {
    return merging(rows) + "UPDATE SET " + assignments;
  }

  default String delete(Join rows) {
    return merging(rows) + "DELETE";
  }

  private static String merging(Join rows) {
    return "MERGE INTO "
        + rows.table()
        + " USING "
        + rows.changes()
        + " ON "
        + rows.on()
        + " AND "
        + rows.where()
        + " WHEN MATCHED THEN ";
  }

  /** The columns that each unique index is about, even if it is partial or on an expression. */
  default List<Set<String>> uniqueColumns(Table table) throws SQLException {
    return table.uniqueKeys();
  }

  default Conflict conflictOf(SQLException refusal) {
    return switch (String.valueOf(refusal.getSQLState())) {
      case "23505", "23P01" -> Conflict.DUPLICATE;
      case "23001", "23503", "23506" -> Conflict.REFERENCE;
      default -> Conflict.NONE;
    };
  }
}
