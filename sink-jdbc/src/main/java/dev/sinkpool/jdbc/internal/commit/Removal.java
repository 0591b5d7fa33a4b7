package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.commit.ChangeTable.Range;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.SoftDelete;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;

/** Deletes the rows of one table that its stage lacks, or marks them as deleted. */
final class Removal implements Backlog.Work {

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
    return !backlog.isDone()
        && !(deletesByKey() && difference.references(family).holdBackDeletions())
        && remove();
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
                + Text.reason(comparison.full().session().translate(refusal, true))
                    .replaceFirst("\\.$", "")
                + (family.isEntangled(difference)
                    ? ". If they refer to each other in a circle, break that first, as before-sql can"
                    : "")
                + ". With mode = sync, missing = keep or soft-delete would leave them, and a transaction can write the tables that refer to them too");
      }
    }
  }

  /**
   * Throws if a trigger has turned a new row's key into one that was missing, so that its row has
   * lost the application's columns.
   */
  void requireStillGone() throws SQLException {
    if (deleted > 0
        && deletesByKey()
        && comparison.full().load().sync() != null
        && table.has(Table.Trait.REWRITES_INSERTS)
        && slice.number("SELECT COUNT(*)" + leaving("1 = 1").from()) > 0) {
      throw new FatalException(
          "a trigger of "
              + table.name()
              + " rewrites keys, so the sync would delete rows and make them anew; give the keys as the table stores them");
    }
  }

  private boolean deletesByKey() {
    return !comparison.key().isEmpty() && comparison.soft() == null;
  }

  private boolean remove() throws SQLException {
    Sync sync = comparison.full().load().sync();
    if (deletesByKey() && (sync == null || sync.missing() != Sync.Missing.CASCADE)) {
      difference.references(family).requireNoCascade();
    }
    boolean hasProgressed = backlog.advance();
    if (backlog.isDone() && backlog.changedRows() < deleted) {
      explainShortfall();
    }
    return hasProgressed;
  }

  /**
   * Others may have deleted rows first, or moved them out of the slice. Without a key, one that
   * they have updated cannot be found again.
   */
  private void explainShortfall() throws SQLException {
    if (comparison.key().isEmpty()) {
      deleted = backlog.changedRows() + comparison.full().target().empty(table, slice);
      difference.giveUpPairing();
    } else if (comparison.full().target().dialect().maySwallowDeletes(table)
        && slice.number("SELECT COUNT(*)" + leaving("1 = 1").from()) > 0) {
      throw LoadTarget.keepsRows(table, comparison.soft() == null ? "deleted" : "updated");
    } else if (comparison.soft() == null) {
      deleted =
          changes.count(Change.DELETE)
              - slice.number("SELECT COUNT(*)" + changes.rows(Change.DELETE.test()).from());
    }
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
