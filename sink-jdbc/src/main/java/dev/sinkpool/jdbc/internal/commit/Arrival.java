package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.commit.ChangeTable.Range;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.ChangeDialect.Conflict;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.SoftDelete;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;

/** Updates and inserts the rows of one table, and finds those that it refuses. */
final class Arrival {
  private final Difference difference;
  private final Family family;
  private final Comparison comparison;
  private final ChangeTable changes;
  private final FullStage full;
  private final Session session;
  private final ChangeDialect dialect;
  private final Write insert;
  private final Backlog updates;
  private Backlog inserts;
  private Backlog returns;
  private boolean hasLookedForGone;
  private boolean isCopyDue;
  private boolean mayTrade;
  private boolean checksDeferred;
  private long copied;
  private long traded;
  private long late;

  Arrival(Difference difference, Family family) {
    this.difference = difference;
    this.family = family;
    this.comparison = difference.comparison();
    this.changes = difference.changes();
    this.full = comparison.full();
    this.session = full.session();
    this.dialect = comparison.dialect();
    List<Column> columns =
        Stream.concat(
                comparison.columns().stream(),
                Stream.ofNullable(comparison.soft()).map(SoftDelete::column))
            .toList();
    this.insert = new Write(comparison.table(), Write.Action.INSERT, columns, List.of(), null);
    this.isCopyDue = !difference.isPaired();
    this.updates =
        new Backlog(
            session,
            changes.rangeOf(Change.UPDATE).filter(range -> !isCopyDue),
            new Step(Change.UPDATE));
    this.inserts =
        new Backlog(
            session,
            changes.rangeOf(Change.INSERT).filter(range -> !isCopyDue),
            new Step(Change.INSERT));
    this.returns = new Backlog(session, Optional.empty(), new Step(Change.GONE));
  }

  long inserted() {
    return copied + inserts.changedRows() + returns.changedRows() - late;
  }

  long updated() {
    return updates.changedRows() + traded + late;
  }

  /**
   * What the table has refused, and why. Each range is one row if the load sets such rows aside.
   */
  Map<Range, SQLException> refused(Change kind) {
    return (kind == Change.UPDATE ? updates : kind == Change.GONE ? returns : inserts).refused();
  }

  /** Tries all that is left, and returns whether any of it was written. */
  boolean advance() throws SQLException {
    if (isCopyDue && copiesAll()) {
      return true;
    }
    if (updates.isDone() && inserts.isDone() && returns.isDone()) {
      return false;
    }
    mayTrade = !full.load().isAppend() && !comparison.key().isEmpty();
    // A constraint that is violated already, or until a later table is written, says nothing of a
    // row.
    String deferred = comparison.table().deferredCheck();
    checksDeferred =
        difference.setsAside()
            && !deferred.isEmpty()
            && !family.hasCycle()
            && Backlog.refusalOf(session, () -> session.executeLong(deferred)) == null;
    // An update can free a unique value for a new row, but within one table it may need a new
    // parent.
    boolean insertsFirst = difference.isParentOf(comparison.table().name());
    boolean hasProgressed = (insertsFirst ? inserts : updates).advance();
    hasProgressed |= (insertsFirst ? updates : inserts).advance();
    findGoneRows();
    hasProgressed |= returns.advance();
    return hasProgressed;
  }

  /** As MERGE does, it inserts a row that was deleted before its update came. */
  private void findGoneRows() throws SQLException {
    long missed =
        changes.count(Change.UPDATE) - updates.changedRows() - traded - updates.refused().size();
    if (missed > 0
        && !hasLookedForGone
        && difference.isPaired()
        && full.stage().write().action() != Write.Action.UPDATE) {
      hasLookedForGone = true;
      changes.index();
      String isGone =
          Change.UPDATE.test()
              + " AND NOT EXISTS (SELECT 1 FROM "
              + comparison.ownRows()
              + " WHERE "
              + comparison.match()
              + ")";
      if (changes.mark(Change.GONE, isGone) > 0) {
        returns = new Backlog(session, changes.rangeOf(Change.UPDATE), new Step(Change.GONE));
      }
    }
  }

  /** Rows that are not compared need to be numbered only if the table refuses some. */
  private boolean copiesAll() throws SQLException {
    isCopyDue = false;
    Session.Step copy =
        () -> {
          inserting(
              "SELECT "
                  + ChangeDialect.inSlots(comparison.columns())
                  + " FROM "
                  + full.stage().rows().sql());
          if (difference.setsAside()
              && !family.hasCycle()
              && !comparison.table().deferredCheck().isEmpty()) {
            session.executeLong(comparison.table().deferredCheck());
          }
        };
    if (full.load().mayBeDeclined()) {
      copy.run();
    } else if (Backlog.refusalOf(session, copy) != null) {
      changes.fill(List.of(comparison.everything()));
      inserts = new Backlog(session, changes.rangeOf(Change.INSERT), new Step(Change.INSERT));
      return false;
    }
    copied = full.rows();
    return true;
  }

  private long inserting(String query) throws SQLException {
    try {
      return comparison.slice().update(dialect.insert(insert, query));
    } catch (SQLException e) {
      session.dialect().requireWorkingCounters(e, insert);
      throw e;
    }
  }

  private long updating(Change kind, Range range) throws SQLException {
    String assignments = comparison.assignments();
    if (assignments.isEmpty()) {
      return 0;
    }
    ChangeDialect.Join rows =
        changes.rows(kind.test() + " AND " + range.test() + " AND " + comparison.isOlder());
    long updated = comparison.slice().update(dialect.update(rows, assignments));
    // Row security skips rows without a word. A trigger's wish to do so is followed, except by an
    // overwrite.
    Table table = comparison.table();
    boolean maySkip =
        table.has(Table.Trait.NO_BULK_LOAD)
            || (table.has(Table.Trait.TRIGGERS) && full.load().has(Load.Trait.REPLACES));
    if (maySkip && updated < comparison.slice().number("SELECT COUNT(*)" + rows.from())) {
      throw LoadTarget.keepsRows(table, "updated");
    }
    return updated;
  }

  private final class Step implements Backlog.Work {
    private final Change kind;
    private boolean hasLateRows;

    Step(Change kind) {
      this.kind = kind;
    }

    @Override
    public long apply(Range range) throws SQLException {
      long updated =
          kind == Change.UPDATE || hasLateRows
              ? updating(hasLateRows ? Change.LATE : kind, range)
              : 0;
      long inserted =
          kind == Change.UPDATE
              ? 0
              : inserting(
                  "SELECT "
                      + Write.list(comparison.columns(), comparison::slot)
                      + (comparison.soft() == null
                          ? ""
                          : ", "
                              + comparison.soft().unmarked()
                              + " AS "
                              + ChangeDialect.slot(comparison.columns().size()))
                      + " FROM "
                      + changes.sql()
                      + " WHERE "
                      + kind.test()
                      + " AND "
                      + range.test()
                      + " ORDER BY "
                      + ChangeDialect.NUMBER);
      if (checksDeferred) {
        session.executeLong(comparison.table().deferredCheck());
      }
      if (hasLateRows) {
        var unused = changes.mark(Change.SETTLED, Change.LATE.test() + " AND " + range.test());
        late += updated;
      }
      return updated + inserted;
    }

    @Override
    public boolean mends(Range range, SQLException refusal) throws SQLException {
      changes.index();
      if (dialect.conflictOf(refusal) != Conflict.DUPLICATE || comparison.key().isEmpty()) {
        return false;
      }
      if (kind != Change.UPDATE
          && changes.mark(
                  Change.LATE,
                  kind.test()
                      + " AND "
                      + range.test()
                      + " AND EXISTS (SELECT 1 FROM "
                      + comparison.ownRows()
                      + " WHERE "
                      + comparison.updatable()
                      + ")")
              > 0) {
        hasLateRows = true;
        return true;
      }
      if (!mayTrade) {
        return false;
      }
      mayTrade = false;
      OptionalLong rows =
          new Trade(comparison, changes, difference.references(family))
              .attempt(difference.removal().isDue());
      traded += rows.orElse(0);
      return rows.isPresent();
    }

    @Override
    public boolean splits(SQLException refusal) {
      Conflict conflict = dialect.conflictOf(refusal);
      return difference.setsAside()
          || (conflict == Conflict.DUPLICATE && kind == Change.UPDATE)
          || (conflict == Conflict.REFERENCE && family.isEntangled(difference));
    }
  }
}
