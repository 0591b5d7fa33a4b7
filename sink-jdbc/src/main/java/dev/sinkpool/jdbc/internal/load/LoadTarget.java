package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.destination.KnownTable;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Optional;
import java.util.function.Supplier;

/** The table of a load, on one session: what may be done to it, and how its old rows go. */
public record LoadTarget(Session session, KnownTable known, Supplier<Ledger> ledger) {
  private static final String SCOPE = "overwrite";

  public static FatalException lacksTransactions(String purpose) {
    return new FatalException(
        purpose + " needs transactions and savepoints, which this table's engine lacks");
  }

  LoadDialect dialect() {
    return LoadDialect.of(session);
  }

  /** The table as it is now. */
  Table current() throws SQLException {
    known.refresh();
    return known.table();
  }

  Slice sliceOf(Load load) throws SQLException {
    return Slice.of(session, known.mapping(), known.settings().rules(), load);
  }

  void requireAtomic(Table table, Load load) throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    if (table.has(Table.Trait.NO_ROLLBACK) || !session.hasSavepoints()) {
      throw lacksTransactions(replaces ? "overwriting" : "atomic");
    }
    if (replaces && table.has(Table.Trait.VIEW)) {
      throw new FatalException(
          table.name()
              + " is a view, so there is no telling what overwriting it would delete; overwrite its table");
    }
  }

  /** Throws if deleting the old rows would reach others, or leave some. */
  void requireContained(Table table, Load load) throws SQLException {
    for (ForeignKeys.Child child : dialect().children(table)) {
      if (child.cascades() && !(child.isOwn() && load.replacesAll())) {
        throw new FatalException(
            "overwriting "
                + table.name()
                + " could delete or change "
                + (child.isOwn() ? "other rows of " : "rows of ")
                + child.name()
                + ", which refers to it; upsert instead");
      }
    }
    dialect().requireDeletesAllowed(table);
    Optional<String> bar = dialect().barToDeleting(table);
    if (bar.isPresent() && !(load.replacesAll() && load.has(Load.Trait.MAY_TRUNCATE))) {
      throw new FatalException(
          "the rows of "
              + table.name()
              + " cannot be deleted, since "
              + bar.get()
              + (load.replacesAll()
                  ? "; the option truncate = true has it truncated instead, which makes its readers wait"
                  : ""));
    }
  }

  /**
   * Starts a transaction that a second overwrite waits for. The lock comes first, or the snapshot
   * could be older than the other's rows. Where tables cannot be locked, a row of the ledger is.
   */
  void lock(Table table) throws SQLException {
    session.transaction().rollBack();
    if (!dialect().lockAgainstWriters(table)) {
      ledger.get().read(SCOPE, SCOPE);
      ledger.get().lock(SCOPE, SCOPE);
      ledger.get().write(SCOPE, SCOPE, ""); // This fails a second one whose snapshot is too old.
    }
  }

  /** Removes the old rows, and returns the statement that it took. */
  String empty(Table table, Slice slice) throws SQLException {
    if (dialect().barToDeleting(table).isPresent()) {
      session.locking(() -> session.executeLong("TRUNCATE " + dialect().ownRows(table)));
      return "TRUNCATE";
    }
    String rows = " FROM " + dialect().ownRows(table) + " WHERE " + slice.sql();
    slice.requireExact(table);
    session.locking(() -> slice.update("DELETE" + rows, 1));
    if (dialect().maySwallowDeletes(table) && slice.number("SELECT COUNT(*)" + rows) > 0) {
      throw new FatalException(
          "a trigger, rule or policy of "
              + table.name()
              + " keeps rows from being deleted, so it cannot be overwritten");
    }
    return "DELETE";
  }
}
