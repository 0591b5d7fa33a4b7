package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;

/**
 * Changes in PostgreSQL. Their table is made by the query that compares, since only such a
 * statement runs in parallel. It is dropped in the same transaction, so nobody else ever sees it.
 */
record PostgresChanges(Session session) implements ChangeDialect {
  private static final String NO_UPDATES =
      """
      SELECT 1 FROM own, pg_attribute WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped
        AND NOT has_column_privilege(attrelid, attnum, 'UPDATE')
      UNION ALL SELECT 1 FROM publications WHERE pubinsert <> pubupdate
      UNION ALL SELECT 1 FROM own WHERE row_security_active(oid)
        AND NOT EXISTS (SELECT FROM pg_policy WHERE polrelid = own.oid AND polpermissive AND polcmd IN ('*', 'w')
          AND EXISTS (SELECT FROM unnest(polroles) role WHERE role = 0 OR pg_has_role(role, 'USAGE')))""";

  private static final String UNIQUE_COLUMNS =
      """
      SELECT DISTINCT ARRAY(SELECT attname::text FROM pg_attribute WHERE attrelid = indrelid AND attnum > 0
        AND (attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1]) OR indexprs IS NOT NULL AND attnum IN
          (SELECT refobjsubid FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = indexrelid AND refobjid = indrelid)))
      FROM pg_index WHERE indisunique AND indrelid IN (TABLE tree)""";

  @Override
  public Optional<String> objectionToComparing(Table table) throws SQLException {
    return session
        .texts(
            PostgresLoads.TREE
                + "SELECT format('the publication %I leaves out its deletions or insertions', pubname) FROM publications WHERE pubinsert <> pubdelete",
            table.sql())
        .stream()
        .findFirst();
  }

  @Override
  public boolean mayUpdate(Table table) throws SQLException {
    return session.texts(PostgresLoads.TREE + NO_UPDATES, table.sql()).isEmpty();
  }

  @Override
  public boolean joinsFully() {
    return true;
  }

  /** Pairs old rows with new ones by a hash, and a count among the rows of that hash. */
  @Override
  public Optional<ByContent> byContent(JdbcStage stage, List<Column> columns, Slice slice) {
    Table table = stage.target();
    String hash =
        "hashtextextended(ROW(" + Write.list(columns, Column::sql) + ")::text COLLATE \"C\", 0)";
    String side =
        "SELECT tableoid AS sinkpool_home, ctid AS sinkpool_place, xmin AS sinkpool_maker, "
            + hash
            + " AS hash, row_number() OVER (PARTITION BY "
            + hash
            + ") AS copy, "
            + ChangeDialect.inSlots(columns);
    Function<Column, String> slot = column -> ChangeDialect.slot(columns.indexOf(column));
    String query =
        "SELECT kind AS "
            + KIND
            + ", "
            + Write.list(columns, slot.andThen(name -> "staged." + name))
            + ", stored.sinkpool_home, stored.sinkpool_place, stored.sinkpool_maker"
            + " FROM ("
            + side
            + " FROM "
            + new PostgresLoads(session).ownRows(table)
            + " WHERE "
            + slice.sql()
            + ") stored"
            + " FULL JOIN ("
            + side
            + " FROM "
            + stage.rows().sql()
            + ") staged USING (hash, copy),"
            + " unnest(ARRAY[CASE WHEN stored.hash IS NOT NULL THEN 'd' END, CASE WHEN staged.hash IS NOT NULL THEN 'i' END]) kind"
            + " WHERE kind IS NOT NULL AND (stored.hash IS NULL OR staged.hash IS NULL OR NOT "
            + areSame(
                columns,
                slot.andThen(name -> "stored." + name),
                slot.andThen(name -> "staged." + name))
            + ")";
    return Optional.of(
        new ByContent(
            query,
            String.format(
                "%1$s.tableoid = sinkpool_home AND %1$s.ctid = sinkpool_place AND %1$s.xmin = sinkpool_maker",
                table.sql())));
  }

  /** A stage has no statistics, without which the planner would take any key for a frequent one. */
  @Override
  public void prepare(JdbcStage stage, List<Column> columns, List<Column> key) throws SQLException {
    if (!key.isEmpty()) {
      session.executeLong(
          "SET LOCAL default_statistics_target = 5; ANALYZE "
              + stage.rows().sql()
              + " ("
              + Write.list(key, Column::sql)
              + ")");
      session.transaction().commit();
    }
  }

  @Override
  public void begin() throws SQLException {
    session.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED; SET LOCAL jit = off");
  }

  /**
   * The planner expects most rows to differ, and would not share the work for fear of passing them
   * on.
   */
  @Override
  public void fill(String changes, List<String> queries, int slots, String order, Slice slice)
      throws SQLException {
    session.execute("DROP TABLE IF EXISTS " + changes + "; SET LOCAL parallel_tuple_cost = 0");
    var unused =
        slice.update(
            "CREATE UNLOGGED TABLE "
                + changes
                + " AS SELECT row_number() OVER ("
                + (order.isEmpty() ? "" : "ORDER BY " + order)
                + ") AS "
                + NUMBER
                + ", * FROM ("
                + String.join(" UNION ALL ", queries)
                + ") found");
    session.execute("SET LOCAL parallel_tuple_cost TO DEFAULT");
  }

  @Override
  public void index(String changes) throws SQLException {
    session.executeLong("CREATE INDEX ON " + changes + " (" + NUMBER + "); ANALYZE " + changes);
  }

  @Override
  public void finish(String changes) throws SQLException {
    session.execute("DROP TABLE IF EXISTS " + changes);
  }

  @Override
  public String areSame(
      List<Column> columns, Function<Column, String> one, Function<Column, String> other) {
    return columns.stream()
        .map(column -> areSame(column.type(), one.apply(column), other.apply(column)))
        .collect(joining(" AND ", "(", ")"));
  }

  /** Where equal values are the same, equality is the faster test. */
  private static String areSame(ColumnType type, String one, String other) {
    String exactly = PostgresSql.areSame(one, other);
    return switch (type.kind()) {
      case BOOLEAN, INTEGER, DATE, TIME, TIMESTAMP, INSTANT, UUID, BYTES ->
          one + " IS NOT DISTINCT FROM " + other;
      case REAL, DOUBLE ->
          String.format("((%1$s = %2$s AND %1$s <> 0) IS TRUE OR %3$s)", one, other, exactly);
      default ->
          type.kind() == Kind.TEXT && type.name().matches("text|character varying")
              ? one + " COLLATE \"C\" IS NOT DISTINCT FROM " + other
              : exactly;
    };
  }

  @Override
  public Optional<String> locking(Join rows, boolean isForDeletion) {
    return Optional.of(
        "SELECT 1" + rows.from() + (isForDeletion ? " FOR UPDATE" : " FOR NO KEY UPDATE"));
  }

  @Override
  public boolean canRetreat() {
    return true;
  }

  @Override
  public void deferConstraints() throws SQLException {
    session.execute("SET CONSTRAINTS ALL DEFERRED");
  }

  @Override
  public String insert(Write write, String query) {
    return PostgresSql.insert(write, query);
  }

  @Override
  public String update(Join rows, String assignments) {
    return "UPDATE "
        + rows.table()
        + " SET "
        + assignments
        + " FROM "
        + rows.changes()
        + " WHERE "
        + rows.on()
        + " AND "
        + rows.where();
  }

  @Override
  public String delete(Join rows) {
    return "DELETE FROM "
        + rows.table()
        + " USING "
        + rows.changes()
        + " WHERE "
        + rows.on()
        + " AND "
        + rows.where();
  }

  @Override
  public List<Set<String>> uniqueColumns(Table table) throws SQLException {
    return session.query(
        PostgresLoads.TREE + UNIQUE_COLUMNS,
        row -> Set.of((String[]) row.getArray(1).getArray()),
        table.sql());
  }
}
