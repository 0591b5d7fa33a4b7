package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.Slice;
import dev.sinkpool.jdbc.internal.load.StageName;
import dev.sinkpool.jdbc.internal.load.StagingDialect;
import dev.sinkpool.jdbc.internal.load.Swap;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Stages in PostgreSQL. One that will not replace its table is unlogged, which also keeps it out of
 * publications.
 */
record PostgresStaging(Session session) implements StagingDialect {
  private static final String PUBLISHED = "published";

  private static final String CONTROL_TABLES =
      """
      SELECT relname, obj_description(c.oid, 'pg_class') FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE nspname = ? AND relname >= '%1$s' AND relname < '%1$sg' AND pg_has_role(relowner, 'USAGE')"""
          .formatted(StageName.PREFIX);

  private static final String OBJECTIONS =
      """
      SELECT 'row security applies to this role' FROM model WHERE row_security_active(oid)
      UNION ALL
      SELECT format('the constraint %I asks which table a row is in', conname) FROM model, pg_constraint
      WHERE conrelid = model.oid AND 0 > ANY (conkey)
      UNION ALL
      SELECT format('the column %I tells which table a row is in', attname) FROM columns
      WHERE attgenerated <> '' AND fallback ~ '\\mtableoid\\M'
      UNION ALL
      SELECT format('this role may not use the sequence of %I', attname) FROM columns
      WHERE CASE WHEN attidentity <> '' THEN
        NOT has_sequence_privilege(pg_get_serial_sequence(attrelid::regclass::text, attname), 'USAGE') END""";

  private static final String SESSION_READERS =
      """
      SELECT rule FROM (SELECT fallback AS rule FROM columns
        UNION ALL SELECT pg_get_constraintdef(k.oid) FROM model, pg_constraint k WHERE conrelid = model.oid) rules
      WHERE rule ~ 'current_setting|currval|lastval'""";

  private static final String CODE_OF_OTHERS =
      "SELECT relname FROM copy WHERE relhasrules OR oid IN (SELECT tgrelid FROM pg_trigger WHERE NOT tgisinternal)";

  static final String STORAGE =
      """
      SELECT concat(' WITH (' || nullif(array_to_string(reloptions
          || ARRAY(SELECT 'toast.' || unnest(t.reloptions) FROM pg_class t WHERE t.oid = model.reltoastrelid), ', '), '') || ')',
        ' TABLESPACE ' || (SELECT quote_ident(spcname) FROM pg_tablespace WHERE oid = reltablespace))
      FROM model""";

  /** Sequences are named as text, so that a forgotten stage keeps nobody from dropping them. */
  private static final String COUNTERS =
      """
      SELECT altering || format('SET DEFAULT nextval(%L::text)', pg_get_serial_sequence(attrelid::regclass::text, attname))
      FROM columns WHERE attidentity <> '' AND is_kept
      UNION ALL
      SELECT altering || 'SET DEFAULT ' || regexp_replace(fallback, '(nextval\\(''[^'']*'')::regclass', '\\1::text', 'g')
      FROM columns WHERE fallback LIKE '%nextval(%' AND is_kept""";

  /** In one transaction, all rows would get the same time. */
  private static final String MOMENTS =
      """
      SELECT altering, format('SELECT quote_nullable((%s)::%s)', fallback, format_type(atttypid, atttypmod))
      FROM columns WHERE attgenerated = '' AND fallback !~ 'nextval|random|uuid|clock_timestamp'
        AND fallback ~ 'now\\(\\)|CURRENT_(DATE|TIME)|LOCALTIME|transaction_timestamp|txid_current|pg_current_xact_id'""";

  @Override
  public String sql(TableName name) {
    return name.sql("\"");
  }

  @Override
  public boolean exists(TableName name) throws SQLException {
    return session.number("SELECT count(to_regclass(?))", sql(name)) == 1;
  }

  @Override
  public long connectionLimit() throws SQLException {
    return session.number(
        "SELECT CASE WHEN rolsuper THEN 0 ELSE greatest(rolconnlimit, 0) END FROM pg_roles WHERE rolname = session_user");
  }

  @Override
  public Optional<String> objection(Table table) throws SQLException {
    return new Scripts(session, table.sql(), table.sql()).write(OBJECTIONS).stream().findFirst();
  }

  @Override
  public boolean readsSession(Table table) throws SQLException {
    return !new Scripts(session, table.sql(), table.sql()).write(SESSION_READERS).isEmpty();
  }

  @Override
  public List<StageName> stagesIn(String schema) throws SQLException {
    return session
        .query(
            CONTROL_TABLES,
            row -> {
              String comment = row.getString(2);
              return StageName.ofControlTable(schema, row.getString(1))
                  .filter(name -> name.mark().equals(comment));
            },
            schema)
        .stream()
        .flatMap(Optional::stream)
        .toList();
  }

  @Override
  public boolean isInUse(StageName name) throws SQLException {
    return session.number(
            "SELECT count(*) FROM pg_locks WHERE relation = to_regclass(?)", sql(name.rows()))
        > 0;
  }

  @Override
  public void createControlTable(StageName name, Table table, boolean isDurable)
      throws SQLException {
    String control = sql(name.control());
    session.execute(creating(scripts(name, table), isDurable) + control + CONTROL_COLUMNS);
    session.execute("COMMENT ON TABLE " + control + " IS '" + name.mark() + "'");
    new Scripts(session, table.sql(), control).admitReaders();
  }

  /** Nothing is more durable than the table itself. */
  static String creating(Scripts scripts, boolean isDurable) throws SQLException {
    return isDurable && scripts.write("SELECT relpersistence FROM model").contains("p")
        ? "CREATE TABLE "
        : "CREATE UNLOGGED TABLE ";
  }

  @Override
  public void createImage(StageName name, Table table, boolean isDurable, boolean mayHaveKey)
      throws SQLException {
    Scripts scripts = scripts(name, table);

    session.execute(
        creating(scripts, isDurable)
            + scripts.copy()
            + " (LIKE "
            + table.sql()
            + " INCLUDING ALL EXCLUDING INDEXES EXCLUDING IDENTITY EXCLUDING STATISTICS)"
            + scripts.write(STORAGE).get(0));
    scripts.run(COUNTERS);
    for (List<String> moment :
        scripts.query(MOMENTS, row -> List.of(row.getString(1), row.getString(2)))) {
      session.execute(moment.get(0) + "SET DEFAULT " + session.texts(moment.get(1)).get(0));
    }
    seclude(scripts);
  }

  @Override
  public void createList(StageName name, Table table, List<Column> columns) throws SQLException {
    session.execute(
        "CREATE UNLOGGED TABLE "
            + sql(name.rows())
            + " AS SELECT "
            + Write.list(columns, Column::sql)
            + " FROM "
            + table.sql()
            + " WITH NO DATA");
    seclude(scripts(name, table));
  }

  /**
   * Follows the creation of a stage. Row security without policies keeps out even a role that may
   * read all tables.
   */
  static void seclude(Scripts scripts) throws SQLException {
    if (!scripts.write(CODE_OF_OTHERS).isEmpty()) {
      throw new SQLException("an event trigger gives it a trigger or a rule");
    }
    scripts.admitReaders();
    scripts.run(
        "SELECT format('ALTER TABLE %s ENABLE ROW LEVEL SECURITY', copy.oid::regclass) FROM model, copy WHERE model.relrowsecurity");
  }

  private Scripts scripts(StageName name, Table table) {
    return new Scripts(session, table.sql(), sql(name.rows()));
  }

  /** A row of an unlogged control table would not survive a crash, but a comment does. */
  @Override
  public void markPublished(StageName name) throws SQLException {
    session.execute("COMMENT ON COLUMN " + sql(name.control()) + ".part IS '" + PUBLISHED + "'");
  }

  @Override
  public boolean isPublished(StageName name) throws SQLException {
    session.execute("LOCK TABLE " + sql(name.control()) + " IN SHARE UPDATE EXCLUSIVE MODE");
    return session
        .texts("SELECT col_description(to_regclass(?), 1)", sql(name.control()))
        .contains(PUBLISHED);
  }

  @Override
  public List<Column> copied(JdbcStage stage) {
    return stage.target().columns().stream()
        .filter(column -> column.absent() != Column.Absent.COMPUTED)
        .toList();
  }

  @Override
  public String insert(Write write, StageName name) {
    return PostgresSql.insert(
        write, "SELECT " + Write.list(write.columns(), Column::sql) + " FROM " + sql(name.rows()));
  }

  @Override
  public Optional<String> objectionToDifference(JdbcStage stage) throws SQLException {
    return session
        .texts(
            PostgresLoads.TREE
                + "SELECT format('the publication %I leaves out its deletions or insertions', pubname) FROM publications WHERE pubinsert <> pubdelete",
            stage.target().sql())
        .stream()
        .findFirst();
  }

  /**
   * Pairs old rows with new ones: by a key, or else by a hash and a count among the rows of that
   * hash. The insertion waits for the deletion by counting it.
   */
  @Override
  public boolean writeDifference(JdbcStage stage, Slice slice, long rows) throws SQLException {
    Table table = stage.target();
    List<Column> columns = copied(stage);
    List<String> key =
        Stream.concat(Stream.of(table.primaryKey()), table.uniqueKeys().stream().map(List::copyOf))
            .filter(names -> !names.isEmpty())
            .findFirst()
            .orElse(List.of());
    String hash =
        "hashtextextended(ROW(" + Write.list(columns, Column::sql) + ")::text COLLATE \"C\", 0)";
    List<String> pairing =
        key.isEmpty()
            ? List.of(hash, "row_number() OVER (PARTITION BY " + hash + ")")
            : key.stream().map(name -> TableName.quote(name, "\"")).toList();
    String own = new PostgresLoads(session).ownRows(table);
    String side =
        "SELECT tableoid AS home, ctid AS place, "
            + numbered(pairing.size(), i -> pairing.get(i) + " AS k" + i)
            + ", "
            + numbered(columns.size(), i -> columns.get(i).sql() + " AS c" + i);
    String staged = numbered(columns.size(), i -> "staged.c" + i);
    slice.update(
        "WITH differing AS MATERIALIZED (SELECT stored.home, stored.place, staged.place IS NOT NULL AS is_new, "
            + staged
            + " FROM ("
            + side
            + " FROM "
            + own
            + " WHERE "
            + slice.sql()
            + ") stored FULL JOIN ("
            + side
            + " FROM "
            + stage.rows().sql()
            + ") staged"
            + " USING ("
            + numbered(pairing.size(), i -> "k" + i)
            + ") WHERE stored.place IS NULL OR staged.place IS NULL OR NOT "
            + PostgresSql.areSame(numbered(columns.size(), i -> "stored.c" + i), staged)
            + "), deleted AS (DELETE FROM "
            + own
            + " WHERE (tableoid, ctid) IN (SELECT home, place FROM differing) AND "
            + slice.sql()
            + " RETURNING 1) "
            + PostgresSql.insert(
                new Write(table, Write.Action.INSERT, columns, List.of(), null),
                "SELECT "
                    + staged
                    + " FROM differing staged WHERE is_new AND (SELECT count(*) FROM deleted) >= 0"),
        2);
    return slice.number("SELECT count(*) FROM " + own + " WHERE " + slice.sql()) == rows;
  }

  private static String numbered(int count, IntFunction<String> item) {
    return IntStream.range(0, count).mapToObj(item).collect(joining(", "));
  }

  @Override
  public Swap swap(StageName name, Table table) {
    return new PostgresSwap(session, name, table, scripts(name, table));
  }
}
