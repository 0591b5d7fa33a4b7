package dev.sinkpool.jdbc.internal.commit;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Sync;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The foreign keys that refer to one table, and what its changes would do to the rows at their
 * other end.
 */
record References(
    Comparison comparison, ChangeTable changes, List<ForeignKeys.Child> children, Family family) {
  private static final String CHILD = "sinkpool_child";

  private Table table() {
    return comparison.table();
  }

  /** Whether another value in this column could change other rows. */
  boolean reachesOthers(Column column) {
    return children.stream()
        .anyMatch(
            child -> child.referenced().isEmpty() || child.referenced().contains(column.name()));
  }

  /** Whether rows of the transaction's tables still refer to rows that are to go. */
  boolean holdBackDeletions() throws SQLException {
    for (ForeignKeys.Child child : children) {
      if (family.member(child.name()).isPresent()
          && !child.columns().isEmpty()
          && refersToDeletions(child)) {
        return true;
      }
    }
    return false;
  }

  /** Throws if a deletion would reach other rows. The lock keeps new ones from coming. */
  void requireNoCascade() throws SQLException {
    List<ForeignKeys.Child> cascading =
        children.stream().filter(ForeignKeys.Child::cascades).toList();
    if (!cascading.isEmpty()) {
      changes.lock(Change.DELETE);
    }
    for (ForeignKeys.Child child : cascading) {
      if (child.hidesRows() || refersToDeletions(child)) {
        throw new FatalException(
            "deleting the rows of "
                + table().name()
                + " that the write lacks "
                + (child.hidesRows() ? "could" : "would")
                + " delete or change "
                + (child.name().equals(table().name()) ? "other rows of " : "rows of ")
                + child.name()
                + (child.hidesRows() ? ", not all of which this user may read" : "")
                + ", so nothing is changed. With mode = sync, missing = cascade allows that, and missing = keep or soft-delete leaves them");
      }
    }
  }

  /**
   * Throws if a key could carry a change on to rows that this very transaction has other values
   * for.
   */
  void requireSnapshotsHold() throws SQLException {
    Sync sync = comparison.full().load().sync();
    boolean mayCascade =
        sync != null && sync.missing() == Sync.Missing.CASCADE && changes.count(Change.DELETE) > 0;
    for (ForeignKeys.Child child : children) {
      Comparison theirs = family.member(child.name()).map(Difference::comparison).orElse(null);
      if (theirs == null
          || child.columns().isEmpty()
          || !theirs.columns().stream().map(Column::name).toList().containsAll(child.columns())) {
        continue;
      }
      String staged = theirs.full().stage().rows().sql();
      List<Column> moving =
          comparison.assigned().stream()
              .filter(column -> child.referenced().contains(column.name()))
              .toList();
      if ((mayCascade && child.cascades() && refers(child, staged, Change.DELETE.test()))
          || (!moving.isEmpty()
              && changes.count(Change.UPDATE) > 0
              && refers(
                  child,
                  staged,
                  Change.UPDATE.test()
                      + " AND NOT "
                      + comparison
                          .dialect()
                          .areSame(moving, comparison::stored, comparison::fresh)))) {
        throw new FatalException(
            "new rows of "
                + child.name()
                + " refer to a row of "
                + table().name()
                + " that the write deletes, or whose "
                + String.join(" or ", child.referenced())
                + " it changes. The foreign key could delete or change them, so nothing is changed");
      }
    }
  }

  /** Whether a row that stays refers to one that is to go. */
  private boolean refersToDeletions(ForeignKeys.Child child) throws SQLException {
    String stays =
        !child.name().equals(table().name())
            ? ""
            : " AND NOT EXISTS (SELECT 1 FROM "
                + changes.sql()
                + " gone WHERE gone."
                + Change.DELETE.test()
                + " AND "
                + Comparison.all(
                    comparison.key(),
                    column ->
                        "gone." + comparison.slot(column) + " = " + CHILD + "." + column.sql())
                + ")";
    return refers(
        child, comparison.full().staging().sql(child.name()), Change.DELETE.test() + stays);
  }

  /**
   * Whether some rows of the child's form refer to the stored row of a change that meets a
   * condition.
   */
  private boolean refers(ForeignKeys.Child child, String rows, String where) throws SQLException {
    UnaryOperator<String> quoted =
        name -> comparison.full().staging().sql(new TableName(null, name));
    String refers =
        IntStream.range(0, child.columns().size())
            .mapToObj(
                i ->
                    CHILD
                        + "."
                        + quoted.apply(child.columns().get(i))
                        + " = "
                        + table().sql()
                        + "."
                        + quoted.apply(child.referenced().get(i)))
            .collect(joining(" AND "));
    ChangeDialect.Join own = changes.rows(where);
    return comparison
            .slice()
            .number(
                "SELECT COUNT(*) FROM "
                    + own.changes()
                    + " JOIN "
                    + own.table()
                    + " ON "
                    + own.on()
                    + " JOIN "
                    + rows
                    + " "
                    + CHILD
                    + " ON "
                    + refers
                    + " WHERE "
                    + where)
        > 0;
  }
}
