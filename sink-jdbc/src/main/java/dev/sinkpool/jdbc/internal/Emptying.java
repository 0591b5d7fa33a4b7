package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Ledger;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * Removes a table's rows within a transaction. TRUNCATE would commit, or show readers an empty
 * table.
 */
record Emptying(Session session, Table table) {
  private static final String SCOPE = "overwrite";

  /** Where the table cannot be locked against a second overwrite, a row of the ledger is. */
  void run(Supplier<Ledger> ledger) throws SQLException {
    requireNoCascade();
    Optional<String> lock = session.dialect().lockAgainstWriters(table);
    if (lock.isPresent()) {
      session.execute(lock.get());
    } else {
      ledger.get().read(SCOPE, SCOPE);
      ledger.get().lock(SCOPE, SCOPE);
    }
    session.execute("DELETE FROM " + table.sql());
  }

  private void requireNoCascade() throws SQLException {
    if (table.has(Table.Trait.VIEW)) {
      throw new FatalException(
          table.name()
              + " is a view, so there is no telling what overwriting it would delete; overwrite its table");
    }
    DatabaseMetaData database = session.jdbc().getMetaData();
    TableName name = table.name();
    boolean hasSchemas = database.supportsSchemasInTableDefinitions();
    try (ResultSet keys =
        session.call(
            () ->
                database.getExportedKeys(
                    hasSchemas ? null : name.schema(),
                    hasSchemas ? name.schema() : null,
                    name.name()))) {
      while (keys.next()) {
        String child = keys.getString("FKTABLE_NAME");
        int rule = keys.getInt("DELETE_RULE");
        String place = hasSchemas ? "_SCHEM" : "_CAT";
        boolean isItself =
            child.equals(name.name())
                && Objects.equals(
                    keys.getString("FKTABLE" + place), keys.getString("PKTABLE" + place));
        if (!isItself
            && rule != DatabaseMetaData.importedKeyRestrict
            && rule != DatabaseMetaData.importedKeyNoAction) {
          throw new FatalException(
              "overwriting "
                  + name
                  + " would delete or change rows of "
                  + child
                  + ", which refers to it; upsert instead");
        }
      }
    }
  }
}
