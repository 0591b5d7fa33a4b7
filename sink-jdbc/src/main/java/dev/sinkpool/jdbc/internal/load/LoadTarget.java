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

  public LoadDialect dialect() {
    return LoadDialect.of(session);
  }

  /** The table as it is now. */
  public Table current() throws SQLException {
    known.refresh();
    return known.table();
  }

  public Slice sliceOf(Load load) throws SQLException {
    return Slice.of(session, known.mapping(), known.settings().rules(), load);
  }

  void requireAtomic(Table table, Load load) throws SQLException {
    boolean replaces = load.has(Load.Trait.REPLACES);
    if (table.has(Table.Trait.NO_ROLLBACK) || !session.hasSavepoints()) {
      throw lacksTransactions(replaces ? "overwriting" : load.isAppend() ? "atomic" : "a sync");
    }
    if (replaces && table.has(Table.Trait.VIEW)) {
      throw new FatalException(
          table.name()
              + " is a view, so there is no telling what overwriting it would delete; overwrite its table");
    }
  }

  /** Throws if deleting all of the old rows would reach others, or leave some. */
  public void requireContained(Table table, Load load) throws SQLException {
    for (ForeignKeys.Child child : dialect().children(table)) {
      boolean isOwn = child.name().equals(table.name());
      if (child.cascades() && !(isOwn && load.replacesAll())) {
        throw new FatalException(
            "overwriting "
                + table.name()
                + " could delete or change "
                + (isOwn ? "other rows of " : "rows of ")
                + child.name()
                + ", which refers to it; use mode = sync or upsert instead");
      }
    }
    requireDeletable(table, load);
  }

  /** Throws if the table's rows cannot be deleted. */
  void requireDeletable(Table table, Load load) throws SQLException {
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
   * Gives the step that makes another overwrite or sync of the table wait for this transaction. It
   * is asked for before that transaction, since it may commit.
   */
  public Session.Step lockAgainstLoads(Table table) {
    Session.Step own = dialect().lockAgainstLoads(table);
    if (own != null) {
      return own;
    }
    Ledger book = ledger.get();
    book.read(SCOPE, SCOPE);
    return () -> {
      book.lock(SCOPE, SCOPE);
      book.write(SCOPE, SCOPE, ""); // This fails a second one whose snapshot is too old.
    };
  }

  /** Removes all of the old rows, and returns how many they were. */
  public long empty(Table table, Slice slice) throws SQLException {
    String count = "SELECT COUNT(*) FROM " + dialect().ownRows(table);
    if (dialect().barToDeleting(table).isPresent()) {
      long rows = table.has(Table.Trait.UNREADABLE) ? 0 : session.numberLong(count);
      session.locking(() -> session.executeLong("TRUNCATE " + dialect().ownRows(table)));
      return rows;
    }
    String where = " WHERE " + slice.sql();
    slice.requireExact(table);
    long due = dialect().maySwallowDeletes(table) ? slice.number(count + where) : 0;
    long deleted =
        session.callLocking(() -> slice.update("DELETE FROM " + dialect().ownRows(table) + where));
    if (deleted < due && slice.number(count + where) > 0) {
      throw keepsRows(table, "deleted");
    }
    return deleted;
  }

  public static FatalException keepsRows(Table table, String from) {
    return new FatalException(
        "a trigger, rule or policy of "
            + table.name()
            + " keeps rows from being "
            + from
            + ", so it cannot be overwritten or synced");
  }
}
