package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs the statements that queries of the catalog write, to make one relation like another. */
record Scripts(Session session, @Nullable String model, String copy) {
  private static final String BOTH =
      """
      WITH model AS (SELECT * FROM pg_class WHERE oid = to_regclass(?)),
        copy AS (SELECT * FROM pg_class WHERE oid = to_regclass(?)),
        columns AS (
          SELECT a.*, pg_get_expr(adbin, adrelid) AS fallback,
            format('ALTER TABLE %s ALTER %I ', copy.oid::regclass, a.attname) AS altering,
            (a.atttypid, a.atttypmod, a.attgenerated) = (b.atttypid, b.atttypmod, b.attgenerated) AS is_kept,
            format_type(b.atttypid, b.atttypmod) AS new_type, b.attcollation <> 0 AS takes_collation
          FROM model, copy, pg_attribute b, pg_attribute a LEFT JOIN pg_attrdef ON (adrelid, adnum) = (attrelid, attnum)
          WHERE a.attrelid = model.oid AND b.attrelid = copy.oid AND a.attname = b.attname
            AND a.attnum > 0 AND NOT a.attisdropped ORDER BY a.attnum)
      """;

  /** What the owner's default privileges have given away. */
  private static final String REVOCATIONS =
      """
      SELECT DISTINCT format('REVOKE ALL ON %s FROM %s', oid::regclass,
        CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM copy, aclexplode(relacl) WHERE grantee <> relowner""";

  private static final String GRANTS =
      """
      SELECT format('REVOKE ALL ON %s FROM %s', copy.oid::regclass, copy.relowner::regrole)
      FROM model, copy WHERE model.relacl IS NOT NULL
      UNION ALL
      SELECT format('GRANT %s%s ON %s TO %s%s', privilege_type, part, copy.oid::regclass,
        CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
        CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END)
      FROM copy, (SELECT '' AS part, relacl AS acl FROM model
                  UNION ALL SELECT format(' (%I)', attname), attacl FROM columns) parts, aclexplode(acl)""";

  private static final String READERS =
      """
      SELECT DISTINCT format('GRANT SELECT ON %s TO %s', copy.oid::regclass,
        CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM model, copy, aclexplode(coalesce(model.relacl, acldefault('r', model.relowner)))
      WHERE privilege_type = 'SELECT' AND grantee <> copy.relowner""";

  /** Readers that default privileges have let in, and that may not read all of the model. */
  private static final String OTHER_READERS =
      """
      SELECT DISTINCT format('REVOKE SELECT ON %s FROM %s', copy.oid::regclass,
        CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
      FROM copy, aclexplode(relacl) given,
        CAST(CASE WHEN grantee = 0 THEN 'public' ELSE pg_get_userbyid(grantee) END AS name) reader
      WHERE privilege_type = 'SELECT' AND grantee <> copy.relowner AND pg_has_role(copy.relowner, 'USAGE')
        AND grantee IN (SELECT (aclexplode(defaclacl)).grantee FROM pg_default_acl
          WHERE defaclrole = copy.relowner AND defaclobjtype = 'r' AND defaclnamespace IN (0, copy.relnamespace))
        AND NOT EXISTS (SELECT FROM model WHERE NOT relrowsecurity
          AND has_table_privilege(reader, oid, 'SELECT') AND has_schema_privilege(reader, relnamespace, 'USAGE'))""";

  <V> List<V> query(String query, Session.RowReader<V> reader) throws SQLException {
    return session.query(BOTH + query, reader, model, copy);
  }

  List<String> write(String query) throws SQLException {
    return query(query, row -> row.getString(1));
  }

  void run(String query) throws SQLException {
    for (String sql : write(query)) {
      session.execute(sql);
    }
  }

  /** Lets just those read the copy who may read all of the model. Their pg_dump fails otherwise. */
  void admitReaders() throws SQLException {
    run(REVOCATIONS);
    run(READERS);
  }

  /** The same for a copy that lasts, and may have been granted to others on purpose. */
  void barOtherReaders() throws SQLException {
    run(OTHER_READERS);
  }

  void copyPrivileges() throws SQLException {
    run(REVOCATIONS);
    run(GRANTS);
  }
}
