package dev.sinkpool.jdbc.internal.commit;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.jdbc.internal.commit.ChangeTable.Range;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.SoftDelete;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Deletes the rows of one table that its stage lacks, or marks them as deleted. */
final class Removal implements Backlog.Work {
  private static final String CHILD = "sinkpool_child";

  private final Difference difference;
  private final Family family;
  private final Comparison comparison;
  private final ChangeTable changes;
  private final Table table;
  private final Slice slice;
  private Backlog backlog;
  private boolean isEmptyingDue;
  private long deleted;

  Removal(Difference difference, Family family) {
    this.difference = difference;
    this.family = family;
    this.comparison = difference.comparison();
    this.changes = difference.changes();
    this.table = comparison.table();
    this.slice = comparison.slice();
    this.isEmptyingDue =
        !difference.isPaired() && comparison.full().load().has(Load.Trait.REPLACES);
    this.backlog = new Backlog(comparison.full().session(), changes.rangeOf(Change.DELETE), this);
    this.deleted = changes.count(Change.DELETE);
  }

  long deleted() {
    return deleted;
  }

  /** Whether rows that are to go still hold their unique values. */
  boolean isDue() {
    return comparison.soft() == null && !backlog.isDone();
  }

  /** Takes up the deletions that have been added to the changes. */
  void reopen(long more) throws SQLException {
    changes.recount();
    backlog = new Backlog(comparison.full().session(), changes.rangeOf(Change.DELETE), this);
    deleted += more;
  }

  /**
   * Removes the rows, unless the transaction has yet to take others off them. Returns whether it
   * has removed any.
   */
  boolean advance() throws SQLException {
    if (isEmptyingDue) {
      isEmptyingDue = false;
      deleted = comparison.full().target().empty(table, slice);
      return true;
    }
    if (backlog.isDone()) {
      return false;
    }
    for (ForeignKeys.Child child : difference.children()) {
      if (deletesByKey()
          && family.has(child.name())
          && !child.columns().isEmpty()
          && refersToAny(child)) {
        return false;
      }
    }
    return remove();
  }

  /** Removes the rest, or throws. */
  void complete() throws SQLException {
    while (!backlog.isDone()) {
      if (!remove()) {
        SQLException refusal = backlog.refused().values().iterator().next();
        throw new FatalException(
            "the rows of "
                + table.name()
                + " that the write lacks cannot be deleted, so nothing is changed: "
                + comparison.full().session().translate(refusal, true).getMessage()
                + ". With mode = sync, missing = keep or soft-delete would leave them, and a transaction can write the tables that refer to them too");
      }
    }
  }

  private boolean deletesByKey() {
    return !comparison.key().isEmpty() && comparison.soft() == null;
  }

  private boolean remove() throws SQLException {
    Sync sync = comparison.full().load().sync();
    if (deletesByKey() && (sync == null || sync.missing() != Sync.Missing.CASCADE)) {
      requireNoCascade();
    }
    boolean hasProgressed = backlog.advance();
    if (backlog.isDone() && backlog.changedRows() < deleted) {
      explainShortfall();
    }
    return hasProgressed;
  }

  /**
   * Others may have deleted rows first. Without a key, one that they have updated cannot be found
   * again.
   */
  private void explainShortfall() throws SQLException {
    if (comparison.key().isEmpty()) {
      deleted = backlog.changedRows() + comparison.full().target().empty(table, slice);
      difference.giveUpPairing();
    } else if (comparison.full().target().dialect().maySwallowDeletes(table)
        && slice.number("SELECT COUNT(*)" + leaving("1 = 1").from()) > 0) {
      throw LoadTarget.keepsRows(table, comparison.soft() == null ? "deleted" : "updated");
    }
  }

  private void requireNoCascade() throws SQLException {
    List<ForeignKeys.Child> cascading =
        difference.children().stream().filter(ForeignKeys.Child::cascades).toList();
    if (!cascading.isEmpty()) {
      comparison.dialect().lockAgainstChildren(changes.rows(Change.DELETE.test()));
    }
    for (ForeignKeys.Child child : cascading) {
      if (child.hidesRows() || refersToAny(child)) {
        throw new FatalException(
            "deleting the rows of "
                + table.name()
                + " that the write lacks "
                + (child.hidesRows() ? "could" : "would")
                + " delete or change "
                + (child.name().equals(table.name()) ? "other rows of " : "rows of ")
                + child.name()
                + (child.hidesRows() ? ", not all of which this user may read" : "")
                + ", so nothing is changed. With mode = sync, missing = cascade allows that, and missing = keep or soft-delete leaves them");
      }
    }
  }

  /** Whether a row that stays refers to one that is to go. */
  private boolean refersToAny(ForeignKeys.Child child) throws SQLException {
    StagingDialect staging = comparison.full().staging();
    UnaryOperator<String> quoted = name -> staging.sql(new TableName(null, name));
    String refers =
        IntStream.range(0, child.columns().size())
            .mapToObj(
                i ->
                    CHILD
                        + "."
                        + quoted.apply(child.columns().get(i))
                        + " = "
                        + table.sql()
                        + "."
                        + quoted.apply(child.referenced().get(i)))
            .collect(joining(" AND "));
    String own =
        !child.name().equals(table.name())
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
    ChangeDialect.Join rows = changes.rows(Change.DELETE.test());
    return slice.number(
            "SELECT COUNT(*) FROM "
                + rows.changes()
                + " JOIN "
                + rows.table()
                + " ON "
                + rows.on()
                + " JOIN "
                + staging.sql(child.name())
                + " "
                + CHILD
                + " ON "
                + refers
                + " WHERE "
                + rows.where()
                + own)
        > 0;
  }

  private ChangeDialect.Join leaving(String where) {
    return changes.rows(Change.DELETE.test() + " AND " + where + " AND " + comparison.isCovered());
  }

  @Override
  public long apply(Range range) throws SQLException {
    SoftDelete soft = comparison.soft();
    ChangeDialect.Join rows = leaving(range.test());
    return slice.update(
        soft == null
            ? comparison.dialect().delete(rows)
            : comparison.dialect().update(rows, soft.marking()));
  }

  /** Some databases check each row by itself, so that a child must go before its parent. */
  @Override
  public boolean splits(SQLException refusal) throws SQLException {
    changes.index();
    return family.isEntangled(difference)
        && comparison.dialect().conflictOf(refusal) == ChangeDialect.Conflict.REFERENCE;
  }
}
