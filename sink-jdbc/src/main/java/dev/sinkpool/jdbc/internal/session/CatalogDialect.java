package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.Schema;
import dev.sinkpool.jdbc.internal.table.StandardTypes;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** How a database's tables are described and defined. */
public interface CatalogDialect {
  Optional<Table> describe(Session session, TableName name) throws SQLException;

  /** A cheap text that changes whenever the table's description does. */
  String version(Session session, Table table) throws SQLException;

  /**
   * A word that tells the table from an earlier one of its name; empty if there is none. A table
   * that is restored or rebuilt may get another too.
   */
  default String identity(Session session, Table table) throws SQLException {
    return "";
  }

  /** The publication that would send a new table's rows to subscribers who lack the table. */
  default Optional<String> publicationOf(Session session, String table) throws SQLException {
    return Optional.empty();
  }

  /** The type of a new column for a field, whose own type is not {@code OTHER}. */
  default String typeName(Schema.Field field, boolean isKey) {
    return StandardTypes.nameOf(field, isKey);
  }

  /** What follows a new column's type. */
  default String nullability(String typeName, boolean nullable) {
    return nullable ? "" : " NOT NULL";
  }

  /**
   * What follows the type of a text in a new table's key, so that different texts stay different
   * keys.
   */
  default String keyCollation(Session session) throws SQLException {
    return "";
  }

  /** The type of the ledger's text columns. */
  default String textType() {
    return "VARCHAR(4000)";
  }

  /** What follows the ledger's column list. */
  default String ledgerOptions() {
    return "";
  }

  /**
   * Keeps those who cannot read a table from reading another, unless that was granted on purpose.
   *
   * @param given the other's name as the user gave it
   * @param original null if there is no such table, so that nobody can read it
   */
  default void limitReaders(Session session, TableName given, Table copy, @Nullable Table original)
      throws SQLException {}
}
