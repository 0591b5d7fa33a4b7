package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a load needs of a database, on one session. The defaults are standard SQL. */
public interface LoadDialect {
  /** A dialect whose loads need more than standard SQL. */
  interface Provider {
    LoadDialect loads(Session session);
  }

  static LoadDialect of(Session session) {
    return session.dialect() instanceof Provider provider ? provider.loads(session) : () -> session;
  }

  Session session();

  /** Nothing if loads cannot be staged here. */
  default Optional<StagingDialect> staging() {
    return Optional.empty();
  }

  /**
   * Makes other loads of the table wait for this transaction, and nobody else; null if a row of the
   * ledger must.
   */
  default Session.@Nullable Step lockAgainstLoads(Table table) {
    return null;
  }

  /**
   * Has the server end this transaction, and so free its locks, if the client falls silent for so
   * long.
   */
  default void limitSilence(Duration limit) throws SQLException {}

  /** Makes other writers of the table wait for this transaction, where that can be done. */
  default void lockAgainstWriters(Table table) throws SQLException {}

  /** Counts the rows, once other writers have finished and are kept out, as far as they can be. */
  default long countAlone(Table table) throws SQLException {
    lockAgainstWriters(table);
    return session().number("SELECT COUNT(*) FROM " + table.sql());
  }

  /** The table in a FROM clause, without the rows of any that inherit from it. */
  default String ownRows(Table table) {
    return table.sql();
  }

  default List<ForeignKeys.Child> children(Table table) throws SQLException {
    return new ForeignKeys(session(), table.name()).children();
  }

  /** Throws if DELETE would succeed and do nothing. */
  default void requireDeletesAllowed(Table table) throws SQLException {}

  /** Why DELETE would fail where TRUNCATE would not. */
  default Optional<String> barToDeleting(Table table) throws SQLException {
    return Optional.empty();
  }

  /** Whether rows may survive a DELETE, and any that is found after it has done so. */
  default boolean maySwallowDeletes(Table table) throws SQLException {
    return !session().server().vendor().takesTwoWriters();
  }

  /** A column's text such that it compares by code points, if SQL can say that here. */
  default Optional<String> exactText(Column column) {
    return Optional.empty();
  }

  default boolean escapesByBackslash() {
    return false;
  }
}
