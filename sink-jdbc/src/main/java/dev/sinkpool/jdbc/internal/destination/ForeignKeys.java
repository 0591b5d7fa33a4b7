package dev.sinkpool.jdbc.internal.destination;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The foreign keys of a table, in both directions, as JDBC's metadata has them. */
public record ForeignKeys(Session session, TableName name) {
  /**
   * A key that refers to the table.
   *
   * @param columns the child's; none if this user may not read them
   * @param referenced those of the table, in the same order
   * @param cascades whether a deletion would delete or change rows of the child
   * @param hidesRows whether the child may have rows that this user cannot see
   */
  public record Child(
      TableName name,
      List<String> columns,
      List<String> referenced,
      boolean cascades,
      boolean hidesRows) {}

  private record Key(TableName child, @Nullable String name, boolean cascades) {}

  /** The names of the tables that it refers to. */
  public List<String> parents() throws SQLException {
    return keys(
        session.jdbc().getMetaData()::getImportedKeys, key -> key.getString("PKTABLE_NAME"));
  }

  public List<Child> children() throws SQLException {
    String place = hasSchemas() ? "_SCHEM" : "_CAT";
    Map<Key, Child> children = new LinkedHashMap<>();
    var unused =
        keys(
            session.jdbc().getMetaData()::getExportedKeys,
            row -> {
              int rule = row.getInt("DELETE_RULE");
              var key =
                  new Key(
                      new TableName(
                          row.getString("FKTABLE" + place), row.getString("FKTABLE_NAME")),
                      row.getString("FK_NAME"),
                      rule != DatabaseMetaData.importedKeyRestrict
                          && rule != DatabaseMetaData.importedKeyNoAction);
              Child child =
                  children.computeIfAbsent(
                      key,
                      same ->
                          new Child(
                              key.child(),
                              new ArrayList<>(),
                              new ArrayList<>(),
                              key.cascades(),
                              false));
              child.columns().add(row.getString("FKCOLUMN_NAME"));
              return child.referenced().add(row.getString("PKCOLUMN_NAME"));
            });
    return List.copyOf(children.values());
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
