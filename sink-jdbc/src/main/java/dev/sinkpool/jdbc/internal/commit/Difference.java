package dev.sinkpool.jdbc.internal.commit;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.Committer.Refused;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.commit.ChangeTable.Range;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.Declined;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.LoadTarget;
import dev.sinkpool.jdbc.internal.load.Pairing;
import dev.sinkpool.jdbc.internal.load.SoftDelete;
import dev.sinkpool.jdbc.internal.load.StagePlan;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One table's share of a {@link DifferenceCommit}: what differs from its stage, and what has become
 * of that.
 */
final class Difference {

  private final FullStage full;
  private final Load load;
  private final Session session;
  private final Table table;
  private final Pairing pairing;
  private final List<ForeignKeys.Child> children;
  private final Comparison comparison;
  private final ChangeTable changes;
  private final List<Refused> refused = new ArrayList<>();
  private Map<String, Long> ownNumbers = Map.of();
  private boolean isPaired;
  private @Nullable Family family;
  private @Nullable Removal removal;
  private @Nullable Arrival arrival;

  Difference(FullStage full) throws SQLException {
    JdbcStage stage = full.stage();
    LoadTarget target = full.target();
    this.full = full;
    this.load = full.load();
    this.session = full.session();
    Declined.when(isOutdated(), FullStage.ALTERED);
    this.table = target.current();
    this.pairing = Pairing.of(target, table, stage);
    this.children =
        load.isAppend() && load.mayBeDeclined() ? List.of() : target.dialect().children(table);
    List<Column> columns =
        stage.isImage()
            ? full.staging().images().orElseThrow().copied(stage)
            : stage.write().columns();
    this.comparison =
        new Comparison(
            full,
            table,
            columns,
            pairing.key(),
            target.sliceOf(load),
            SoftDelete.of(load, target.known().mapping()).orElse(null));
    this.changes = new ChangeTable(comparison);
  }

  Table table() {
    return table;
  }

  Comparison comparison() {
    return comparison;
  }

  ChangeTable changes() {
    return changes;
  }

  References references(Family all) {
    return new References(comparison, changes, children, all);
  }

  boolean isParentOf(TableName other) {
    return children.stream().anyMatch(child -> child.name().equals(other));
  }

  /** Whether the table of changes says which rows to write. Otherwise all are. */
  boolean isPaired() {
    return isPaired;
  }

  Removal removal() {
    return requireNonNull(removal);
  }

  Arrival arrival() {
    return requireNonNull(arrival);
  }

  /**
   * Whether rows that the table refuses become dead letters here. One writer knows their order,
   * where that counts.
   */
  boolean setsAside() {
    return load.has(Load.Trait.DEAD_LETTERS)
        && (!load.mayBeDeclined()
            || (pairing.way() == Pairing.Way.KEY
                && !full.stage().write().merges()
                && !load.has(Load.Trait.KEEPS_ORDER)));
  }

  /** Whether the stage was made for a table that has changed since. */
  boolean isOutdated() throws SQLException {
    Table was = full.stage().target();
    Table now = full.target().current();
    return !now.columns().equals(was.columns())
        || !now.primaryKey().equals(was.primaryKey())
        || (full.stage().isImage() && now.has(Table.Trait.REWRITES_INSERTS))
        || (load.isAppend() && load.mayBeDeclined() && StagePlan.objectionToBulk(now).isPresent());
  }

  /** Does the work that needs only the stage, before the transaction. */
  void prepare() throws SQLException {
    if (pairing.way() == Pairing.Way.KEY || !load.mayBeDeclined()) {
      session.locking(
          () -> comparison.dialect().prepare(full.stage(), comparison.columns(), pairing.key()));
    }
    ownNumbers = full.ownNumbers();
  }

  /** Finds what differs. It locks no row. */
  void compare(Family all) throws SQLException {
    if (load.hasStatements() && isOutdated()) {
      full.declineIf(Optional.of(FullStage.ALTERED));
    }
    if (full.stage().isImage()) {
      full.declineIf(full.staging().images().orElseThrow().objectionToCopying(full.stage()));
    }
    if (load.has(Load.Trait.REPLACES) && pairing.way() != Pairing.Way.KEY) {
      full.target().requireContained(table, load);
    }
    isPaired = new ChangeSearch(pairing, comparison, changes).run();
    if (pairing.way() == Pairing.Way.KEY) {
      references(all).requireSnapshotsHold();
    }
    start(all);
  }

  private void start(Family all) {
    family = all;
    removal = new Removal(this, all);
    arrival = new Arrival(this, all);
  }

  /** After all old rows had to go, all staged ones must be inserted. */
  void giveUpPairing() {
    isPaired = false;
    arrival = new Arrival(this, requireNonNull(family));
  }

  /**
   * Whether its changes can be tried before their rows are locked. An increment would miss a row
   * that is deleted and inserted again while its UPDATE runs, and without a key nothing is locked
   * first.
   */
  boolean mayGoUnlocked() {
    return full.stage().write().action() != Write.Action.INCREMENT
        && pairing.way() == Pairing.Way.KEY;
  }

  /** Follows the undoing of such a try. */
  void startAgain() throws SQLException {
    changes.reset();
    refused.clear();
    start(requireNonNull(family));
  }

  /**
   * Sets the rows aside that the table has refused for good, or throws. An overwrite deletes their
   * old versions.
   */
  void settleRefusals() throws SQLException {
    List<Column> given = full.target().known().mapping().givenBy(load.schema());
    if (pairing.way() != Pairing.Way.KEY) {
      removal().complete(); // A new row is not at fault if its old version is in the way.
    }
    long oldVersions = 0;
    for (Change kind : List.of(Change.UPDATE, Change.INSERT, Change.GONE)) {
      for (Map.Entry<Range, SQLException> refusal : arrival().refused(kind).entrySet()) {
        Declined.when(
            kind == Change.UPDATE
                && load.mayBeDeclined()
                && children.isEmpty()
                && isAboutUpdating(refusal.getValue()),
            "a row cannot be updated, though it may be deleted and inserted");
        if (!setsAside()) {
          throw refusalOf(refusal.getValue());
        }
        refused.add(
            new Refused(
                changes.read(refusal.getKey().first(), given),
                Text.reason(session.translate(refusal.getValue(), true))));
        if (kind == Change.UPDATE && load.has(Load.Trait.REPLACES)) {
          oldVersions += changes.mark(Change.DELETE, refusal.getKey().test());
        }
      }
    }
    if (oldVersions > 0) {
      removal().reopen(oldVersions);
    }
  }

  /** Rows may have failed to trade their values, or a trigger may forbid updates. */
  private boolean isAboutUpdating(SQLException refusal) {
    ChangeDialect.Conflict conflict = comparison.dialect().conflictOf(refusal);
    return conflict == ChangeDialect.Conflict.DUPLICATE
        || (conflict == ChangeDialect.Conflict.NONE && table.has(Table.Trait.TRIGGERS));
  }

  private SQLException refusalOf(SQLException cause) {
    if (load.mayBeDeclined()) {
      return cause;
    }
    SinkException failure = session.translate(cause, true);
    throw new BadRecordException(
        table.name() + " refuses a row, so nothing is changed: " + failure.getMessage(), failure);
  }

  /** The outcome of a dry run. */
  Outcome counted() {
    Changes counts = tally(changes.count(Change.INSERT), changes.count(Change.UPDATE));
    return new Outcome(
        Fate.COMMITTED,
        "a dry run of " + table.name() + " has counted " + counts,
        counts,
        List.of());
  }

  private Changes tally(long inserted, long updated) {
    return new Changes(
        inserted, updated, removal().deleted(), full.rows() - inserted - updated - refused.size());
  }

  /** Follows the last row. */
  Outcome finish(String noSwap) throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    if (replaces) {
      comparison.slice().requireFilled(comparison.ownRows());
    }
    removal().requireStillGone();
    session.dialect().moveCounters(session, table, ownNumbers);
    comparison.dialect().finish(changes.sql());
    Changes counts = tally(arrival().inserted(), arrival().updated());
    String how =
        (isPaired
                ? "by writing only the difference"
                : replaces ? "by writing all rows" : "by one INSERT")
            + " ("
            + counts
            + ")"
            + (replaces ? "; it was not swapped, since " + noSwap : "")
            + (pairing.reason().isEmpty()
                ? ""
                : ", and no row was updated, since " + pairing.reason());
    return new Outcome(Fate.COMMITTED, full.published(how), counts, refused);
  }
}
