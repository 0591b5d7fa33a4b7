package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.Load;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.load.StageName;
import dev.sinkpool.jdbc.internal.load.Swap;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Drops a table and gives its name to the stage, in one transaction. That is given up unless the
 * catalog then says the same of the new table as it did of the old.
 */
record PostgresSwap(Session session, StageName name, Table table, Scripts scripts) implements Swap {
  /** Until the swap, an index has a name of the stage's. */
  private static final String INDEXES =
      """
      , indexes AS (
          SELECT i.*, c.relname, k.oid AS constraint_id, model.relnamespace::regnamespace AS home,
            copy.relname || '_' || left(md5(c.relname), 12) AS interim,
            format('%s.%I', model.relnamespace::regnamespace, model.relname) AS former
          FROM model, copy, pg_index i JOIN pg_class c ON c.oid = indexrelid
            LEFT JOIN pg_constraint k ON conindid = indexrelid AND conrelid = indrelid AND contype IN ('p', 'u', 'x')
          WHERE indrelid = model.oid ORDER BY indexrelid)
      """;

  private static final String INDEX_BUILDS =
      INDEXES
          + """
      SELECT format('the index %I', indexes.relname), indisprimary, CASE WHEN constraint_id IS NULL
        THEN format('CREATE %sINDEX %I ON %s%s', CASE WHEN indisunique THEN 'UNIQUE ' END, interim, copy.oid::regclass,
          substr(pg_get_indexdef(indexrelid), 1 + length(format('CREATE %sINDEX %I ON %s',
            CASE WHEN indisunique THEN 'UNIQUE ' END, indexes.relname, former))))
        ELSE format('ALTER TABLE %s ADD CONSTRAINT %I %s', copy.oid::regclass, interim, pg_get_constraintdef(constraint_id)) END
      FROM copy, indexes WHERE to_regclass(format('%s.%I', home, interim)) IS NULL""";

  private static final String CHECK_BUILDS =
      """
      SELECT format('the constraint %I', conname), false,
        format('ALTER TABLE %s ADD CONSTRAINT %I %s', copy.oid::regclass, conname, pg_get_constraintdef(k.oid))
      FROM model, copy, pg_constraint k WHERE conrelid = model.oid AND contype = 'c'
        AND conname NOT IN (SELECT conname FROM pg_constraint WHERE conrelid = copy.oid)""";

  private static final String TUNING =
      """
      SELECT format('ALTER TABLE %s OWNER TO %s', copy.oid::regclass, model.relowner::regrole)
      FROM model, copy WHERE model.relowner <> copy.relowner
      UNION ALL SELECT altering || 'SET STATISTICS ' || attstattarget FROM columns WHERE attstattarget >= 0
      UNION ALL SELECT altering || 'SET (' || array_to_string($OPTIONS, ', ') || ')' FROM columns WHERE $OPTIONS <> '{}'"""
          .replace("$OPTIONS", PostgresTies.OPTIONS);

  /** Without statistics, the first queries of the new table would be planned blindly. */
  private static final String ANALYSIS =
      """
      SELECT format('ANALYZE %s', copy.oid::regclass) FROM model, copy
      WHERE EXISTS (SELECT FROM pg_stats JOIN pg_namespace n ON nspname = schemaname
        WHERE n.oid = model.relnamespace AND tablename = model.relname)""";

  private static final String KEPT_COLUMNS =
      """
      SELECT altering || format('TYPE %s COLLATE %s.%I', new_type, collnamespace::regnamespace, collname)
      FROM columns JOIN pg_collation c ON c.oid = attcollation WHERE takes_collation AND collname <> 'default'
      UNION ALL SELECT altering || CASE WHEN attnotnull THEN 'SET' ELSE 'DROP' END || ' NOT NULL' FROM columns WHERE is_kept
      UNION ALL SELECT altering || 'SET STORAGE ' ||
        CASE attstorage WHEN 'p' THEN 'PLAIN' WHEN 'e' THEN 'EXTERNAL' WHEN 'm' THEN 'MAIN' ELSE 'EXTENDED' END
      FROM columns JOIN pg_type t ON t.oid = atttypid WHERE is_kept AND attstorage <> typstorage
      UNION ALL SELECT altering || 'SET COMPRESSION ' || CASE method WHEN 'p' THEN 'pglz' ELSE 'lz4' END
      FROM columns, jsonb_extract_path_text(to_jsonb(columns), 'attcompression') method WHERE is_kept AND method IN ('p', 'l')
      UNION ALL SELECT format('COMMENT ON COLUMN %s.%I IS %L', copy.oid::regclass, attname, col_description(attrelid, attnum))
      FROM copy, columns""";

  /**
   * An identity's sequence cannot change tables, so the stage gets one of the same name and state.
   */
  private static final String IDENTITIES =
      """
      SELECT s.oid::regclass, format('%s.%I', s.relnamespace::regnamespace, interim), ARRAY[
        format('ALTER SEQUENCE %s RENAME TO %I', s.oid::regclass, interim),
        altering || 'DROP DEFAULT',
        altering || format('ADD GENERATED %s AS IDENTITY (SEQUENCE NAME %s.%I START %s INCREMENT %s MINVALUE %s MAXVALUE %s CACHE %s %s CYCLE)',
          CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.relnamespace::regnamespace, s.relname,
          seqstart, seqincrement, seqmin, seqmax, seqcache, CASE WHEN NOT seqcycle THEN 'NO' END),
        format('SELECT setval(%L, last_value, is_called) FROM %s.%I', s.oid::regclass, s.relnamespace::regnamespace, interim)]
      FROM copy, columns, concat(copy.relname, '_', attnum) interim, pg_class s JOIN pg_sequence ON seqrelid = s.oid
      WHERE is_kept AND attidentity <> '' AND s.oid = pg_get_serial_sequence(attrelid::regclass::text, attname)::regclass""";

  /**
   * From version 18 on, NOT NULL is a constraint, which is named after the stage unless it is
   * copied.
   */
  private static final String NOT_NULL_NAMES =
      """
      SELECT format('ALTER TABLE %s RENAME CONSTRAINT %I TO %I', copy.oid::regclass, k.conname, wanted)
      FROM model, copy, pg_constraint k JOIN pg_attribute b ON (b.attrelid, b.attnum) = (k.conrelid, k.conkey[1]),
        LATERAL (SELECT coalesce(
          (SELECT conname FROM pg_constraint JOIN pg_attribute a ON (a.attrelid, a.attnum) = (conrelid, conkey[1])
            WHERE conrelid = model.oid AND contype = 'n' AND a.attname = b.attname),
          (left(model.relname, 26) || '_' || left(b.attname, 27) || '_not_null')::name) AS wanted) names
      WHERE k.conrelid = copy.oid AND k.contype = 'n'
        AND wanted NOT IN (SELECT conname FROM pg_constraint WHERE conrelid = copy.oid)""";

  private static final String BEFORE_DROP =
      """
      SELECT altering || 'SET DEFAULT ' || fallback FROM columns WHERE is_kept AND attgenerated = '' AND fallback IS NOT NULL
      UNION ALL SELECT format('ALTER SEQUENCE %s OWNED BY %s.%I', objid::regclass, copy.oid::regclass, attname)
      FROM copy, columns, pg_depend JOIN pg_class s ON s.oid = objid AND s.relkind = 'S'
      WHERE is_kept AND classid = 'pg_class'::regclass AND (refobjid, refobjsubid, deptype) = (attrelid, attnum, 'a')
      UNION ALL SELECT format('COMMENT ON CONSTRAINT %I ON %s IS %L', conname, copy.oid::regclass, remark)
      FROM model, copy, pg_constraint k JOIN pg_constraint twin USING (conname), obj_description(k.oid, 'pg_constraint') remark
      WHERE k.conrelid = model.oid AND twin.conrelid = copy.oid AND remark IS NOT NULL
      UNION ALL SELECT format('COMMENT ON TABLE %s IS %L', copy.oid::regclass, obj_description(model.oid, 'pg_class')) FROM model, copy""";

  private static final String AFTER_DROP =
      INDEXES
          + """
      SELECT format('ALTER TABLE %s RENAME TO %I', copy.oid::regclass, model.relname) FROM model, copy
      UNION ALL SELECT step FROM indexes, unnest(ARRAY[
        format('ALTER INDEX %s.%I RENAME TO %I', home, interim, relname),
        format('COMMENT ON INDEX %s.%I IS ', home, relname) || quote_literal(obj_description(indexrelid, 'pg_class')),
        format('COMMENT ON CONSTRAINT %I ON %s IS ', relname, former) || quote_literal(obj_description(constraint_id, 'pg_constraint')),
        CASE WHEN indisclustered THEN format('ALTER TABLE %s CLUSTER ON %I', former, relname) END,
        CASE WHEN indisreplident THEN format('ALTER TABLE %s REPLICA IDENTITY USING INDEX %I', former, relname) END]) step
      WHERE step IS NOT NULL AND to_regclass(format('%s.%I', home, interim)) IS NOT NULL
      UNION ALL SELECT format('ALTER TABLE %s REPLICA IDENTITY %s', oid::regclass, CASE relreplident WHEN 'f' THEN 'FULL' ELSE 'NOTHING' END)
      FROM model WHERE relreplident IN ('f', 'n')""";

  private static final String RISKS =
      """
      SELECT 'the server has a standby, whose readers could find the new table empty'
      WHERE EXISTS (SELECT FROM pg_stat_replication JOIN pg_stat_activity USING (pid) WHERE datid IS NULL)
        OR EXISTS (SELECT FROM pg_replication_slots WHERE slot_type = 'physical')
      UNION ALL SELECT format('the replication slot %I would not learn that the old rows are gone', slot_name)
      FROM pg_replication_slots WHERE database = current_database()""";

  /** Autovacuum has no user, and gives way by itself. */
  private static final String READERS =
      """
      SELECT virtualtransaction FROM pg_locks JOIN pg_stat_activity USING (pid)
      WHERE pid <> pg_backend_pid() AND datname = current_database() AND usesysid IS NOT NULL
        AND (backend_xmin IS NOT NULL OR relation = to_regclass(?))""";

  private record Build(String what, boolean isPrimary, String sql) {}

  private record Identity(String sequence, String aside, List<String> steps) {}

  @Override
  public Optional<String> obstacle(Load load) throws SQLException {
    return new PostgresTies(session, table).obstacle();
  }

  @Override
  public Optional<String> risk(Load load) throws SQLException {
    Optional<String> ofReplication = session.texts(RISKS).stream().findFirst();
    return ofReplication.isPresent()
        ? ofReplication
        : new PostgresTies(session, table).storedReference();
  }

  @Override
  public void createAnew(String definitions, List<String> newKey, String options)
      throws SQLException {
    session.execute(
        PostgresStaging.creating(scripts, true)
            + scripts.copy()
            + " ("
            + definitions
            + ") "
            + (options.isBlank() ? scripts.write(PostgresStaging.STORAGE).get(0) : options));
    PostgresStaging.seclude(scripts);
  }

  @Override
  public void keepColumns(List<Column> kept) throws SQLException {
    scripts.run(KEPT_COLUMNS);
    for (Build check : builds(CHECK_BUILDS)) {
      buildIfItFits(check);
    }
  }

  @Override
  public void build(JdbcStage stage) throws SQLException {
    List<String> key = stage.newKey();
    boolean hasNewKey = !key.isEmpty();
    if (hasNewKey && session.number("SELECT count(to_regclass(?))", newKey()) == 0) {
      session.executeLong(
          "ALTER TABLE "
              + scripts.copy()
              + " ADD PRIMARY KEY ("
              + key.stream().map(column -> TableName.quote(column, "\"")).collect(joining(", "))
              + ")");
    }
    for (Build build : builds(INDEX_BUILDS)) {
      if (!stage.hasNewColumns()) {
        session.executeLong(build.sql());
      } else if (!(hasNewKey && build.isPrimary())) {
        buildIfItFits(build);
      }
    }
    scripts.run(TUNING);
    for (String analysis : scripts.write(ANALYSIS)) {
      session.executeLong(analysis);
    }
  }

  private List<Build> builds(String query) throws SQLException {
    return scripts.query(
        query, row -> new Build(row.getString(1), row.getBoolean(2), row.getString(3)));
  }

  /** The name that the server gives the stage's primary key. */
  private String newKey() {
    return new TableName(name.schema(), name.rows().name() + "_pkey").sql("\"");
  }

  /** Class 42 has the errors about names and types. */
  private void buildIfItFits(Build build) throws SQLException {
    Savepoint start = session.call(session.jdbc()::setSavepoint);
    try {
      session.executeLong(build.sql());
    } catch (SQLException e) {
      if (!String.valueOf(e.getSQLState()).startsWith("42")) {
        throw e;
      }
      session.run(() -> session.jdbc().rollback(start));
      Swap.warnOfLoss(table, build.what(), e);
    }
    session.release(start);
  }

  @Override
  public Optional<Set<String>> readers() throws SQLException {
    return Optional.of(Set.copyOf(session.texts(READERS, table.sql())));
  }

  @Override
  public Duration betweenLooks() {
    return Duration.ofMillis(20);
  }

  /**
   * If the driver then freezes or loses its link, the server ends the session and lets the readers
   * in again.
   */
  @Override
  public void lock(JdbcStage stage) throws SQLException {
    String both = "LOCK TABLE ONLY " + scripts.copy() + ", ONLY " + table.sql();
    new PostgresLoads(session).limitSilence(Duration.ofSeconds(10));
    if (!stage.hasNewColumns()) {
      // Only a vacuum, which gives way after a second, is waited for at length. Nobody queues
      // meanwhile.
      session.execute(both + " IN SHARE UPDATE EXCLUSIVE MODE; SET LOCAL lock_timeout = '100ms'");
    }
    session.execute(both);
  }

  @Override
  public Duration betweenAttempts(JdbcStage stage) {
    return stage.hasNewColumns() ? session.server().lockTimeout() : Duration.ofSeconds(1);
  }

  @Override
  public Optional<String> exchange(JdbcStage stage) throws SQLException {
    PostgresTies ties = new PostgresTies(session, table);
    Map<String, PostgresTies.Part> before = ties.portrait();
    for (Identity identity :
        scripts.query(
            IDENTITIES,
            row ->
                new Identity(
                    row.getString(1),
                    row.getString(2),
                    List.of((String[]) row.getArray(3).getArray())))) {
      for (String step : identity.steps()) {
        session.execute(step);
      }
      new Scripts(session, identity.aside(), identity.sequence()).copyPrivileges();
    }
    scripts.run(NOT_NULL_NAMES);
    scripts.run(BEFORE_DROP);
    scripts.copyPrivileges();
    List<String> rest = scripts.write(AFTER_DROP);
    session.execute("DROP TABLE " + table.sql());
    for (String step : rest) {
      session.execute(step);
    }
    if (stage.hasNewColumns()) {
      session.execute(
          "ALTER INDEX IF EXISTS "
              + newKey()
              + " RENAME TO "
              + TableName.quote(table.name().name() + "_pkey", "\""));
    }
    Map<String, PostgresTies.Part> after = ties.portrait();
    Optional<String> gained = ties.obstacle();
    BiPredicate<PostgresTies.@Nullable Part, PostgresTies.@Nullable Part> areAlike =
        stage.hasNewColumns()
            ? (old, now) -> old == null || now == null || old.settings().equals(now.settings())
            : Objects::equals;
    return Stream.concat(before.keySet().stream(), after.keySet().stream())
        .filter(part -> !areAlike.test(before.get(part), after.get(part)))
        .findFirst()
        .map(part -> "a copy would differ in some setting of " + part)
        .or(() -> gained.map(tie -> "an event trigger has changed the copy, and " + tie));
  }
}
