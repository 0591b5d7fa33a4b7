package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.destination.ForeignKeys;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.time.Duration;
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
      SELECT nspname, child.relname, confdeltype NOT IN ('a', 'r'),
        has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(child.oid, 'SELECT'), row_security_active(child.oid),
        ARRAY(SELECT attname::text FROM unnest(conkey) WITH ORDINALITY part JOIN pg_attribute ON (attrelid, attnum) = (conrelid, part) ORDER BY ordinality),
        ARRAY(SELECT attname::text FROM unnest(confkey) WITH ORDINALITY part JOIN pg_attribute ON (attrelid, attnum) = (confrelid, part) ORDER BY ordinality)
      FROM own, pg_constraint k, pg_class child JOIN pg_namespace n ON n.oid = child.relnamespace
      WHERE confrelid IN (TABLE tree) AND to_jsonb(k) ->> 'conenforced' IS DISTINCT FROM 'false'
        AND child.oid = CASE WHEN conrelid IN (TABLE tree) THEN own.oid ELSE conrelid END
        AND NOT EXISTS (SELECT FROM pg_constraint whole WHERE whole.oid = k.conparentid AND whole.confrelid IN (TABLE tree))""";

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

  /** An advisory lock that ends with its transaction also works behind PgBouncer. */
  @Override
  public Session.Step lockAgainstLoads(Table table) {
    return () ->
        session.locking(
            () -> {
              var unused =
                  session.texts(
                      "SELECT pg_advisory_xact_lock(hashtext('sinkpool'), hashtext(?))",
                      table.sql());
            });
  }

  @Override
  public void limitSilence(Duration limit) throws SQLException {
    session.execute("SET LOCAL idle_in_transaction_session_timeout = " + limit.toMillis());
  }

  /** It lets readers in. A weaker lock would deadlock with those that select for update. */
  @Override
  public void lockAgainstWriters(Table table) throws SQLException {
    session.locking(() -> session.execute("LOCK TABLE " + ownRows(table) + " IN EXCLUSIVE MODE"));
  }

  @Override
  public String ownRows(Table table) {
    return (table.has(Table.Trait.INHERITED) ? "ONLY " : "") + table.sql();
  }

  @Override
  public List<ForeignKeys.Child> children(Table table) throws SQLException {
    return session.query(
        TREE + CHILDREN,
        row ->
            new ForeignKeys.Child(
                new TableName(row.getString(1), row.getString(2)),
                row.getBoolean(4) ? List.of((String[]) row.getArray(6).getArray()) : List.of(),
                List.of((String[]) row.getArray(7).getArray()),
                row.getBoolean(3),
                !row.getBoolean(4) || row.getBoolean(5)),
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
                + ", so it cannot be overwritten, and a sync needs missing = keep");
      }
      LogOnce.warn(
          "table "
              + table.name()
              + ": rows that row security hides from this role are left as they are");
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
