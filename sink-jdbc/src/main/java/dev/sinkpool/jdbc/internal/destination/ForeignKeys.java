package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The foreign keys of a table, in both directions, as JDBC's metadata has them. */
public record ForeignKeys(Session session, TableName name) {
  /**
   * A key that refers to the table.
   *
   * @param isOwn whether the table refers to itself
   * @param cascades whether a deletion would delete or change rows of the child
   */
  public record Child(String name, boolean isOwn, boolean cascades) {}

  /** The names of the tables that it refers to. */
  public List<String> parents() throws SQLException {
    return keys(
        session.jdbc().getMetaData()::getImportedKeys, key -> key.getString("PKTABLE_NAME"));
  }

  public List<Child> children() throws SQLException {
    String place = hasSchemas() ? "_SCHEM" : "_CAT";
    return keys(
        session.jdbc().getMetaData()::getExportedKeys,
        key -> {
          String child = key.getString("FKTABLE_NAME");
          int rule = key.getInt("DELETE_RULE");
          return new Child(
              child,
              child.equals(name.name())
                  && Objects.equals(
                      key.getString("FKTABLE" + place), key.getString("PKTABLE" + place)),
              rule != DatabaseMetaData.importedKeyRestrict
                  && rule != DatabaseMetaData.importedKeyNoAction);
        });
  }

  private interface Listing {
    ResultSet of(@Nullable String catalog, @Nullable String schema, String table)
        throws SQLException;
  }

  private <V> List<V> keys(Listing listing, Session.RowReader<V> reader) throws SQLException {
    boolean hasSchemas = hasSchemas();
    return Session.rows(
        session.call(
            () ->
                listing.of(
                    hasSchemas ? null : name.schema(),
                    hasSchemas ? name.schema() : null,
                    name.name())),
        reader);
  }

  private boolean hasSchemas() throws SQLException {
    return session.jdbc().getMetaData().supportsSchemasInTableDefinitions();
  }
}
