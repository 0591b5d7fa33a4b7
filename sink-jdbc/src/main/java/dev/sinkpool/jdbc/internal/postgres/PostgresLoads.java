package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;

/** How rows leave a table of PostgreSQL. */
record PostgresLoads(Session session) implements LoadDialect {
  /** The table, and those that hold rows of it. */
  static final String TREE =
      """
      WITH own AS (SELECT * FROM pg_class WHERE oid = to_regclass(?)),
        tree AS (SELECT oid FROM own UNION SELECT relid FROM own, pg_partition_tree(oid)),
        publications AS (
          SELECT p.* FROM pg_publication p JOIN pg_publication_tables USING (pubname)
          WHERE to_regclass(format('%I.%I', schemaname, tablename))
            IN (SELECT oid FROM tree UNION SELECT relid FROM own, pg_partition_ancestors(oid)))
      """;

  private static final String CHILDREN =
      """
      SELECT conrelid::regclass, conrelid IN (TABLE tree), confdeltype NOT IN ('a', 'r')
      FROM pg_constraint k WHERE confrelid IN (TABLE tree) AND to_jsonb(k) ->> 'conenforced' IS DISTINCT FROM 'false'""";

  private static final String MAY_DELETE =
      """
      SELECT EXISTS (SELECT FROM pg_policy WHERE polrelid = own.oid AND polpermissive AND polcmd IN ('*', 'd')
        AND EXISTS (SELECT FROM unnest(polroles) role WHERE role = 0 OR pg_has_role(role, 'USAGE')))
      FROM own WHERE row_security_active(oid)""";

  private static final String BARS =
      """
      SELECT 'this role may only truncate it' FROM own
      WHERE NOT has_table_privilege(oid, 'DELETE') AND has_table_privilege(oid, 'TRUNCATE')
      UNION ALL
      SELECT 'it is published and has no replica identity' FROM pg_class c
      WHERE oid IN (TABLE tree) AND relkind = 'r' AND relreplident <> 'f'
        AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = c.oid AND indimmediate
          AND (indisreplident OR indisprimary AND relreplident = 'd'))
        AND EXISTS (SELECT FROM publications WHERE pubdelete)""";

  @Override
  public Optional<StagingDialect> staging() {
    return Optional.of(new PostgresStaging(session));
  }

  /** It lets readers in. A weaker lock would deadlock with those that select for update. */
  @Override
  public boolean lockAgainstWriters(Table table) throws SQLException {
    session.locking(() -> session.execute("LOCK TABLE " + ownRows(table) + " IN EXCLUSIVE MODE"));
    return true;
  }

  @Override
  public String ownRows(Table table) {
    return (table.has(Table.Trait.INHERITED) ? "ONLY " : "") + table.sql();
  }

  @Override
  public List<ForeignKeys.Child> children(Table table) throws SQLException {
    return session.query(
        TREE + CHILDREN,
        row -> new ForeignKeys.Child(row.getString(1), row.getBoolean(2), row.getBoolean(3)),
        table.sql());
  }

  @Override
  public void requireDeletesAllowed(Table table) throws SQLException {
    for (boolean mayDelete :
        session.query(TREE + MAY_DELETE, row -> row.getBoolean(1), table.sql())) {
      if (!mayDelete) {
        throw new FatalException(
            "row security lets this role delete no rows of "
                + table.name()
                + ", so it cannot be overwritten");
      }
      LogOnce.warn(
          "table "
              + table.name()
              + ": rows that row security hides from this role are not overwritten");
    }
  }

  @Override
  public Optional<String> barToDeleting(Table table) throws SQLException {
    return session.texts(TREE + BARS, table.sql()).stream().findFirst();
  }

  @Override
  public boolean maySwallowDeletes(Table table) throws SQLException {
    return (table.has(Table.Trait.TRIGGERS) || table.has(Table.Trait.NO_BULK_LOAD))
        && session.number(
                "SELECT has_any_column_privilege(to_regclass(?), 'SELECT')::int", table.sql())
            == 1;
  }

  @Override
  public Optional<String> exactText(Column column) {
    return Optional.of(column.sql() + "::text COLLATE \"C\"");
  }
}
