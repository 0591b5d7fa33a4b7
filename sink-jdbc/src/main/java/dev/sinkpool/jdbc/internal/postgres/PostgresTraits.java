package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table.Trait;
import java.sql.SQLException;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.Map;
import java.util.Set;

/**
 * Finds out what in a table, or in any of its partitions and heirs, could tell one way of writing
 * from another.
 */
record PostgresTraits(Session session, String oid) {
  private static final String TREE =
      """
      WITH RECURSIVE tree AS (SELECT ?::oid AS oid UNION SELECT inhrelid FROM pg_inherits JOIN tree ON inhparent = oid),
        triggers AS (SELECT * FROM pg_trigger WHERE tgrelid IN (TABLE tree) AND NOT tgisinternal),
        constraints AS (SELECT * FROM pg_constraint WHERE conrelid IN (TABLE tree)),
        defaults AS (SELECT * FROM pg_attrdef WHERE adrelid IN (TABLE tree)),
        columns AS (SELECT a.*, t.typtype, t.typelem FROM pg_attribute a JOIN pg_type t ON t.oid = atttypid
                    WHERE attrelid IN (TABLE tree) AND attnum > 0 AND NOT attisdropped),
        opaque AS (SELECT FROM pg_class WHERE oid IN (TABLE tree) AND (relhasrules OR relkind NOT IN ('r', 'p')))
      """;

  /** Rules, and the user's functions in defaults and checks. */
  private static final String OTHER_CODE =
      """
      TABLE opaque UNION ALL
      SELECT FROM pg_depend JOIN pg_proc p ON refclassid = 'pg_proc'::regclass AND p.oid = refobjid
        JOIN pg_language l ON l.oid = prolang AND lanname NOT IN ('c', 'internal')
      WHERE classid = 'pg_attrdef'::regclass AND objid IN (SELECT oid FROM defaults)
        OR classid = 'pg_constraint'::regclass AND objid IN (SELECT oid FROM constraints UNION ALL
          SELECT oid FROM pg_constraint WHERE contypid IN (SELECT atttypid FROM columns))""";

  /**
   * Each trait, and the rows that exist if the table has it. In tgtype, 1 is FOR EACH ROW, 2
   * BEFORE, 4 INSERT, 8 DELETE and 16 UPDATE.
   */
  private static final Map<Trait, String> SIGNS =
      new EnumMap<>(
          Map.of(
              Trait.TRIGGERS,
              "SELECT FROM triggers UNION ALL " + OTHER_CODE,
              Trait.SEES_STATEMENTS,
              """
      SELECT FROM triggers WHERE tgtype & 3 <> 3 UNION ALL TABLE opaque UNION ALL
      SELECT FROM constraints WHERE NOT condeferred AND (condeferrable AND contype <> 'f' OR confrelid IN (TABLE tree))""",
              Trait.ORDERED,
              """
      SELECT FROM constraints WHERE confrelid IN (TABLE tree) OR condeferrable AND NOT condeferred UNION ALL
      SELECT FROM defaults WHERE pg_get_expr(adbin, adrelid) ~ 'clock_timestamp|uuidv7|uuid_generate_v1'""",
              Trait.REFERENCED,
              "SELECT FROM pg_constraint WHERE confrelid IN (TABLE tree)",
              Trait.CHECKS,
              """
      SELECT FROM constraints WHERE contype NOT IN ('p', 'u', 'n') UNION ALL
      SELECT FROM pg_class WHERE oid IN (TABLE tree) AND (relrowsecurity OR relkind = 'p' OR relispartition) UNION ALL
      SELECT FROM pg_index WHERE indrelid IN (TABLE tree) AND indexprs IS NOT NULL UNION ALL
      SELECT FROM columns WHERE attgenerated <> '' OR atttypid >= 16384""",
              Trait.INHERITED,
              "SELECT FROM pg_inherits JOIN pg_class c ON c.oid = inhparent WHERE inhparent IN (TABLE tree) AND relkind = 'r'",
              Trait.DEFERRED_SELF_REFERENCE,
              "SELECT FROM constraints WHERE condeferred AND confrelid IN (TABLE tree)",
              Trait.UNREADABLE,
              "SELECT FROM columns WHERE attrelid = (SELECT oid FROM tree LIMIT 1) AND NOT has_column_privilege(attrelid, attnum, 'SELECT')",
              Trait.NULLS_EQUAL,
              """
      SELECT FROM pg_index i WHERE indrelid = (SELECT oid FROM tree LIMIT 1) AND indisunique AND NOT indisprimary
      HAVING bool_and(to_jsonb(i) ->> 'indnullsnotdistinct' = 'true')""",
              Trait.EXACT_TEXT,
              """
      SELECT WHERE NOT EXISTS (
        SELECT FROM pg_index LEFT JOIN pg_collation c ON c.oid = ANY (indcollation)
          JOIN columns ON attrelid = indrelid AND attnum = ANY (indkey)
        WHERE indisunique AND (NOT collisdeterministic OR atttypid = 'bpchar'::regtype OR typtype = 'd'))"""));

  static {
    SIGNS.put(
        Trait.REWRITES_INSERTS,
        "SELECT FROM triggers WHERE tgtype & 7 = 7 UNION ALL " + OTHER_CODE);
    SIGNS.put(
        Trait.MISSES_UPDATES,
        """
        TABLE opaque UNION ALL SELECT FROM triggers t JOIN pg_proc p ON p.oid = tgfoid WHERE tgtype & 12 <> 0
          AND (tgtype & 7 = 7 AND prosrc ~* '\\m(tg_op|old)\\M' OR NOT EXISTS (SELECT FROM triggers u
            WHERE (u.tgrelid, u.tgfoid) = (t.tgrelid, t.tgfoid) AND u.tgtype & 18 = 16 + (t.tgtype & 2) AND u.tgattr = '' AND u.tgqual IS NULL))""");
  }

  /** A trigger or a cascade can break a constraint of any table, so then all count. */
  private static final String DEFERRED =
      """
      SELECT DISTINCT connamespace::regnamespace || '.' || quote_ident(conname) FROM pg_constraint
      WHERE condeferred AND has_schema_privilege(connamespace, 'USAGE') AND NOT pg_is_other_temp_schema(connamespace)
        AND (conrelid IN (TABLE tree) OR confrelid IN (TABLE tree) OR EXISTS (TABLE triggers) OR EXISTS (TABLE opaque)
          OR confrelid IN (SELECT conrelid FROM pg_constraint WHERE confrelid IN (TABLE tree) AND confdeltype = 'c'))""";

  Set<Trait> traits() throws SQLException {
    String sql =
        TREE
            + SIGNS.entrySet().stream()
                .map(
                    sign -> "SELECT '" + sign.getKey() + "' WHERE EXISTS (" + sign.getValue() + ")")
                .collect(joining(" UNION ALL "));
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    traits.addAll(session.query(sql, row -> Trait.valueOf(row.getString(1)), oid));
    return traits;
  }

  /** Making the constraints immediate checks them, and they are then deferred again. */
  String deferredCheck() throws SQLException {
    String names = String.join(", ", session.query(TREE + DEFERRED, row -> row.getString(1), oid));
    return names.isEmpty()
        ? ""
        : "SET CONSTRAINTS " + names + " IMMEDIATE; SET CONSTRAINTS " + names + " DEFERRED";
  }
}
