package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.Dialects;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** Which table a name means, where its letter case leaves a doubt. */
public record TableLookup(Session session, TableName given) {

  /** The table under the first of the name's spellings that exists. */
  Optional<Table> find() throws SQLException {
    return session.dialect().describe(session, given);
  }

  /** The same for one who comes from Spark's writer, which leaves the name to SQL. */
  Optional<Table> findBesideSql() throws SQLException {
    Optional<Table> found = find();
    TableName ofSql = asSqlReadsIt();
    if (found.isEmpty()
        || ofSql.names(found.get().name())
        || !session.jdbc().getMetaData().supportsMixedCaseQuotedIdentifiers()) {
      return found;
    }
    Optional<Table> other = session.dialect().describe(session, ofSql);
    if (other.isPresent()) {
      throw new FatalException(
          "the name %s could mean the table %s or %s; write one of those, with its quotes"
              .formatted(given, found.get().sql(), other.get().sql()));
    }
    LogOnce.warn(
        "there is no table %s, so the name %s is taken for %s, which differs only in letter case"
            .formatted(ofSql, given, found.get().sql()));
    return found;
  }

  /** The name for a new table. A schema that exists only as it is spelled keeps its case. */
  public TableName toCreate() throws SQLException {
    TableName ofSql = asSqlReadsIt();
    if (given.schema() == null) {
      return ofSql;
    }
    List<String> schemas =
        Session.rows(session.jdbc().getMetaData().getSchemas(), row -> row.getString(1));
    return schemas.contains(given.schema()) && !schemas.contains(ofSql.schema())
        ? new TableName(given.schema(), ofSql.name())
        : ofSql;
  }

  private TableName asSqlReadsIt() throws SQLException {
    DatabaseMetaData database = session.jdbc().getMetaData();
    if (database.storesLowerCaseIdentifiers()) {
      return given.in(Dialects.ofProduct(database.getDatabaseProductName()).lowerCase());
    }
    return given.in(
        database.storesUpperCaseIdentifiers() ? TableName.Case.UPPER : TableName.Case.AS_GIVEN);
  }
}
