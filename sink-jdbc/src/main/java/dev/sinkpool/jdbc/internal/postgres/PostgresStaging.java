package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.ImageDialect;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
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

/**
 * Stages in PostgreSQL. One that will not replace its table is unlogged, which also keeps it out of
 * publications.
 */
record PostgresStaging(Session session) implements StagingDialect, ImageDialect {
  private static final String MARK = "published";

  private static final String CONTROL_TABLES =
      """
      SELECT relname, obj_description(c.oid, 'pg_class') FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
      WHERE nspname = ? AND relname >= '%1$s' AND relname < '%1$sg' AND pg_has_role(relowner, 'USAGE')"""
          .formatted(StageName.PREFIX);

  private static final String OBJECTIONS =
      """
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
    return StageName.listedBy(session, CONTROL_TABLES, schema);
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
  public void createList(TableName list, Table table, List<Column> columns) throws SQLException {
    session.execute(
        "CREATE UNLOGGED TABLE "
            + sql(list)
            + " AS SELECT "
            + Write.list(columns, Column::sql)
            + " FROM "
            + table.sql()
            + " WITH NO DATA");
    seclude(new Scripts(session, table.sql(), sql(list)));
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
    session.execute("COMMENT ON COLUMN " + sql(name.control()) + ".part IS '" + MARK + "'");
  }

  @Override
  public boolean isPublished(StageName name) throws SQLException {
    session.execute("LOCK TABLE " + sql(name.control()) + " IN SHARE UPDATE EXCLUSIVE MODE");
    return session
        .texts("SELECT col_description(to_regclass(?), 1)", sql(name.control()))
        .contains(MARK);
  }

  @Override
  public List<Column> copied(JdbcStage stage) {
    return stage.target().columns().stream()
        .filter(column -> column.absent() != Column.Absent.COMPUTED)
        .toList();
  }

  @Override
  public ChangeDialect changes() {
    return new PostgresChanges(session);
  }

  @Override
  public Optional<ImageDialect> images() {
    return Optional.of(this);
  }

  @Override
  public Swap swap(StageName name, Table table) {
    return new PostgresSwap(session, name, table, scripts(name, table));
  }
}
