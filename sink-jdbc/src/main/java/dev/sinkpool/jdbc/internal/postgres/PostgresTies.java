package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Table;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Everything in the catalog that belongs to a table or refers to it. */
record PostgresTies(Session session, Table table) {
  /** A column's options, less the number with which newer servers mark each version of a column. */
  static final String OPTIONS =
      "ARRAY(SELECT o FROM unnest(attoptions) o WHERE NOT starts_with(o, 'pg_attver='))";

  /** A swap makes these anew. */
  private static final String PARTS =
      PostgresLoads.TREE
          + """
      , sequences AS (
          SELECT objid AS oid, deptype = 'i' AS is_identity FROM own, pg_depend JOIN pg_class s ON s.oid = objid
          WHERE classid = 'pg_class'::regclass AND refclassid = classid AND refobjid = own.oid AND s.relkind = 'S'),
        relations AS (
          SELECT oid FROM own UNION ALL SELECT oid FROM sequences WHERE is_identity
          UNION ALL SELECT indexrelid FROM own, pg_index WHERE indrelid = oid AND indisvalid),
        parts AS (
          SELECT 'pg_class'::regclass::oid AS class, oid FROM relations
          UNION ALL SELECT 'pg_type'::regclass, unnest(ARRAY[t.oid, typarray]) FROM pg_type t WHERE typrelid IN (TABLE relations)
          UNION ALL SELECT 'pg_attrdef'::regclass, d.oid FROM own, pg_attrdef d WHERE adrelid = own.oid
          UNION ALL SELECT 'pg_constraint'::regclass, c.oid FROM own, pg_constraint c
            WHERE conrelid = own.oid AND contype IN ('p', 'u', 'x', 'c', 'n') AND convalidated)
      """;

  private static final String OBSTACLES =
      """
      SELECT 'it is partitioned' FROM own WHERE relkind <> 'r'
      UNION ALL SELECT 'this role does not own it' FROM own WHERE NOT pg_has_role(relowner, 'USAGE')
      UNION ALL SELECT 'its owner may not create tables beside it' FROM own
        WHERE NOT has_schema_privilege(relowner, relnamespace, 'CREATE') AND NOT current_setting('is_superuser')::bool
      UNION ALL SELECT 'it has row security' FROM own WHERE relrowsecurity OR relforcerowsecurity
      UNION ALL SELECT format('it is in the publication %I', pubname) FROM publications
      UNION ALL SELECT 'it subscribes to another table' FROM own, pg_subscription_rel WHERE srrelid = own.oid
      UNION ALL SELECT format('its constraint %I is NOT VALID or NOT ENFORCED', conname) FROM own, pg_constraint WHERE conrelid = own.oid AND NOT convalidated
      UNION ALL SELECT 'it has a security label' FROM pg_seclabel WHERE (classoid, objoid) IN (TABLE parts)
      UNION ALL SELECT regexp_replace(pg_describe_object(classid, objid, 0), '^rule _RETURN on ', '') || ' depends on it'
        FROM own, pg_depend WHERE (refclassid, refobjid) IN (TABLE parts) AND (classid, objid) NOT IN (TABLE parts)
          AND NOT (classid = 'pg_class'::regclass AND (objid = reltoastrelid OR objid IN (SELECT oid FROM sequences)))
      UNION ALL SELECT 'it belongs to ' || pg_describe_object(refclassid, refobjid, 0)
        FROM own, pg_depend WHERE classid = 'pg_class'::regclass AND objid = own.oid AND objsubid = 0
          AND refclassid NOT IN ('pg_namespace'::regclass, 'pg_am'::regclass) AND (refclassid, refobjid) NOT IN (TABLE parts)""";

  /**
   * Whole rows of the catalog, less what differs in any copy, so that what is unknown here counts
   * too.
   */
  private static final String PORTRAIT =
      """
      SELECT c.oid::regclass::text, concat_ws(' ', reloptions, reltablespace, relchecks, pg_get_indexdef(c.oid)), concat_ws(' ',
        to_jsonb(c) - '{oid, reltype, relfilenode, relpages, reltuples, relallvisible, relallfrozen, reltoastrelid, relnatts,
          relhasindex, relhasrules, relhastriggers, relhassubclass, relfrozenxid, relminmxid, relacl, relchecks}'::text[]
          - CASE relkind WHEN 'r' THEN '{reloptions, reltablespace}' ELSE '{}' END::text[],
        ARRAY(SELECT unnest(coalesce(relacl, acldefault(CASE relkind WHEN 'S' THEN 's' ELSE 'r' END::"char", relowner)))::text ORDER BY 1),
        obj_description(c.oid, 'pg_class'), obj_description(reltype, 'pg_type'),
        (SELECT typacl FROM pg_type WHERE oid = c.reltype), (SELECT reloptions FROM pg_class WHERE oid = c.reltoastrelid),
        (SELECT to_jsonb(s) - 'seqrelid' FROM pg_sequence s WHERE seqrelid = c.oid),
        (SELECT (indisclustered, indisreplident,
            ARRAY(SELECT (attnum, attstattarget) FROM pg_attribute WHERE attrelid = c.oid AND attstattarget >= 0 ORDER BY attnum))::text
          FROM pg_index WHERE indexrelid = c.oid))
      FROM pg_class c WHERE oid IN (TABLE relations)
      UNION ALL
      SELECT format('the %scolumn %I (%s)', CASE WHEN attgenerated <> '' THEN 'generated ' END, attname, format_type(atttypid, atttypmod)),
        concat_ws(' ', rank() OVER (ORDER BY attnum), attnotnull), concat_ws(' ',
        to_jsonb(a) - '{attrelid, attnum, attndims, atthasmissing, attmissingval, attoptions, attnotnull, attacl}'::text[], $OPTIONS,
        pg_get_expr(adbin, adrelid), col_description(attrelid, attnum), pg_get_serial_sequence(attrelid::regclass::text, attname))
      FROM own, pg_attribute a LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
      WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped
      UNION ALL
      SELECT format('the grants on %I', attname), '', concat(attacl) FROM own, pg_attribute
      WHERE attrelid = own.oid AND attnum > 0 AND NOT attisdropped
      UNION ALL
      SELECT format('the constraint %I', conname), pg_get_constraintdef(c.oid), concat(obj_description(c.oid, 'pg_constraint'))
      FROM own, pg_constraint c WHERE conrelid = own.oid"""
          .replace("$OPTIONS", OPTIONS);

  /**
   * The columns that name tables by OID, each with a query for this one if that is cheap and
   * allowed.
   */
  private static final String OID_COLUMNS =
      """
      SELECT format('the column %I of %s', attname, attrelid::regclass),
        CASE WHEN atttypid = 'regclass'::regtype AND pg_relation_size(attrelid) < 1e8
            AND has_schema_privilege(relnamespace, 'USAGE') AND has_column_privilege(attrelid, attnum, 'SELECT')
            AND NOT row_security_active(attrelid)
          THEN format('SELECT count(*) FROM ONLY %s WHERE %I = to_regclass(?)', attrelid::regclass, attname) END
      FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
      WHERE atttypid IN ('regclass'::regtype, 'regclass[]'::regtype) AND relkind = 'r' AND relpersistence <> 't'""";

  /**
   * What the catalog says of a table, index, column or the like.
   *
   * @param shape what other columns, or the options of a new table, may change
   * @param settings all the rest
   */
  record Part(String shape, String settings) {}

  private record OidColumn(String name, @Nullable String query) {}

  /** The first column that would name no table after a swap, or might. */
  Optional<String> storedReference() throws SQLException {
    for (OidColumn column :
        session.query(OID_COLUMNS, row -> new OidColumn(row.getString(1), row.getString(2)))) {
      if (column.query() == null || session.number(column.query(), table.sql()) > 0) {
        return Optional.of(column.name() + " may refer to it by its OID");
      }
    }
    return Optional.empty();
  }

  /** The first thing that a swap would not carry over. */
  Optional<String> obstacle() throws SQLException {
    return session.texts(PARTS + OBSTACLES, table.sql()).stream().findFirst();
  }

  /** All that is known of each part of the table, by its name. */
  Map<String, Part> portrait() throws SQLException {
    Map<String, Part> parts = new TreeMap<>();
    session
        .query(
            PARTS + PORTRAIT,
            row -> Map.entry(row.getString(1), new Part(row.getString(2), row.getString(3))),
            table.sql())
        .forEach(part -> parts.put(part.getKey(), part.getValue()));
    return parts;
  }
}
