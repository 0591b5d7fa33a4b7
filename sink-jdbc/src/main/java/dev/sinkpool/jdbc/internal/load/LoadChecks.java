package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Sync;
import dev.sinkpool.jdbc.internal.mapping.Mode;
import dev.sinkpool.jdbc.internal.mapping.Rules;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;

/**
 * The refusals that are due whichever way the rows of a load take. They come before any row is
 * written.
 */
record LoadChecks(LoadTarget target, Load load) {
  /** Returns the table. */
  Table run() throws SQLException {
    var unused = Statements.of(target.session(), load);
    boolean keepsColumns = !load.has(Load.Trait.TAKES_SCHEMA);
    Table table =
        keepsColumns
            ? target.current()
            : target.known().find().orElseThrow(target.known().settings().table()::notFound);
    target.requireAtomic(table, load);
    if (load.sync() != null) {
      ofSync(table, load.sync());
    }
    if (load.has(Load.Trait.REPLACES) && load.beforeSql().isBlank()) {
      target.requireDeletable(table, load);
    }
    if (load.has(Load.Trait.REPLACES) && keepsColumns) {
      ofOverwrite(table);
    }
    if (!load.isAppend() && keepsColumns) {
      var unusedSlice = target.sliceOf(load);
    }
    return table;
  }

  private void ofSync(Table table, Sync sync) throws SQLException {
    if (table.has(Table.Trait.VIEW) || table.has(Table.Trait.INHERITED)) {
      throw new FatalException(
          table.name()
              + (table.has(Table.Trait.VIEW)
                  ? " is a view"
                  : " shows the rows of tables that inherit from it")
              + ", so no key tells its rows apart; sync the table that holds them");
    }
    if (table.has(Table.Trait.UNREADABLE)) {
      throw new FatalException(
          "a sync compares rows, so this role needs the privilege SELECT on " + table.name());
    }
    Write write = target.known().mapping().storing(load.schema());
    for (Column column : write.columns()) {
      if (column.absent() == Column.Absent.IDENTITY
          && !write.key().contains(column)
          && !write.insertOnly().contains(column)) {
        throw new FatalException(
            "no update can change "
                + column.name()
                + ", which "
                + table.name()
                + " always generates; drop it from the rows, or name it in insert-only");
      }
    }
    if (SoftDelete.of(load, target.known().mapping()).isEmpty()
        && sync.missing() != Sync.Missing.KEEP) {
      target.requireDeletable(table, load);
    }
  }

  /** People write an overwrite with an upsert where they mean a sync. */
  private void ofOverwrite(Table table) throws SQLException {
    Rules rules = target.known().settings().rules();
    if (!rules.insertOnly().isEmpty()) {
      throw new FatalException(
          "an overwrite makes every row anew, so insert-only would keep nothing; use mode = sync");
    }
    if (rules.mode() == Mode.UPSERT || rules.mode() == Mode.UPSERT_IF_NEWER) {
      List<Column> given = target.known().mapping().givenBy(load.schema());
      List<Column> lacking =
          table.columns().stream()
              .filter(
                  column -> column.absent() != Column.Absent.COMPUTED && !given.contains(column))
              .toList();
      if (!lacking.isEmpty()) {
        throw new FatalException(
            "an overwrite would wipe "
                + Write.list(lacking, Column::name)
                + " in every row of "
                + table.name()
                + ", even with an upsert. To keep the columns that the rows lack, use mode = sync; to wipe them, leave mode out");
      }
    }
  }
}
