package dev.sinkpool.jdbc.internal.commit;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.Pairing;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Fills a table of changes, which locks no row, and checks what it has found before any is made.
 */
final class ChangeSearch {
  private static final Logger log = LoggerFactory.getLogger(ChangeSearch.class);

  private final Pairing pairing;
  private final Comparison comparison;
  private final ChangeTable changes;
  private final FullStage full;
  private final Load load;
  private final Session session;
  private final Table table;

  ChangeSearch(Pairing pairing, Comparison comparison, ChangeTable changes) {
    this.pairing = pairing;
    this.comparison = comparison;
    this.changes = changes;
    this.full = comparison.full();
    this.load = full.load();
    this.session = full.session();
    this.table = comparison.table();
  }

  /** Returns false if the rows cannot be paired, so that nothing is compared. */
  boolean run() throws SQLException {
    boolean isPaired = session.callLocking(this::fill);
    if (load.sync() != null) {
      requireMissingMayGo(load.sync());
    }
    return isPaired;
  }

  private boolean fill() throws SQLException {
    comparison.slice().requireExact(table);
    if (pairing.way() == Pairing.Way.KEY) {
      fillByKey();
      return true;
    }
    Optional<ChangeDialect.ByContent> content =
        comparison
            .dialect()
            .byContent(full.stage(), comparison.columns(), comparison.slice())
            .filter(way -> pairing.way() == Pairing.Way.CONTENT);
    if (content.isPresent()) {
      changes.fill(content.get());
    }
    return content.isPresent();
  }

  private void fillByKey() throws SQLException {
    boolean deletes =
        load.sync() == null
            ? load.has(Load.Trait.REPLACES)
            : load.sync().missing() != Sync.Missing.KEEP;
    boolean isOnePass = deletes && load.where() == null && comparison.dialect().joinsFully();
    changes.fill(
        isOnePass
            ? List.of(comparison.bothWays())
            : deletes
                ? List.of(comparison.arriving(), comparison.leaving())
                : List.of(comparison.arriving()));
    String repeated =
        isOnePass && hasFoundEachRowOnce()
            ? comparison.repeated(changes.sql(), comparison::slot)
            : comparison.repeated(full.stage().rows().sql(), Column::sql);
    full.declineIf(
        comparison.slice().query(repeated, row -> StagedValues.of(row, pairing.key())).stream()
            .findFirst()
            .map(key -> "a key occurs more than once: " + StagedValues.inWords(key)));
  }

  /**
   * If as many staged rows have found a stored one as stored ones were found, only a new key can
   * occur twice.
   */
  private boolean hasFoundEachRowOnce() throws SQLException {
    long stored =
        session.numberLong(
            "SELECT COALESCE((SELECT "
                + Comparison.STORED
                + " FROM "
                + changes.sql()
                + " LIMIT 1), (SELECT COUNT(*) FROM "
                + comparison.ownRows()
                + "))");
    return full.rows() - changes.count(Change.INSERT)
        == stored - changes.count(Change.DELETE) - changes.count(Change.SETTLED);
  }

  private void requireMissingMayGo(Sync sync) throws SQLException {
    long missing = changes.count(Change.DELETE);
    String hasKey =
        Comparison.all(pairing.key(), column -> comparison.slot(column) + " IS NOT NULL");
    if (missing > 0
        && session.number(
                "SELECT COUNT(*) FROM "
                    + changes.sql()
                    + " WHERE "
                    + Change.DELETE.test()
                    + " AND NOT ("
                    + hasKey
                    + ")")
            > 0) {
      throw new FatalException(
          "some rows of "
              + table.name()
              + " have a null in the key, so no snapshot can hold them. To leave them alone, set replaceWhere = "
              + Comparison.all(pairing.key(), column -> column.name() + " IS NOT NULL")
              + "; or else delete them yourself");
    }
    Optional<String> excess =
        sync.excess(missing, missing + full.rows() - changes.count(Change.INSERT));
    if (excess.isPresent() && !sync.isDryRun()) {
      throw new FatalException(table.name() + " stays as it was, since " + excess.get());
    }
    excess.ifPresent(
        words ->
            log.warn(
                "table {}: without dry-run the write would fail, since {}", table.name(), words));
  }
}
