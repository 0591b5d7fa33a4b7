package dev.sinkpool.jdbc.internal.postgres;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Table.Trait;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** Describes a table from the system catalogs, which every role may read. */
record PostgresCatalog(Session session) {
  private static final String RELATION =
      """
      SELECT n.nspname, c.relname, c.oid, c.relkind IN ('r', 'p'), c.relhasrules, c.relrowsecurity
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
      WHERE c.oid = to_regclass(?) AND c.relkind IN ('r', 'p', 'v', 'f')""";

  /**
   * A column that the role may not insert into counts as one with a default, so that it is never
   * named.
   */
  private static final String COLUMNS =
      """
      SELECT attname, atttypid, atttypmod, attgenerated <> '', attidentity = 'a',
        atthasdef OR attidentity <> '' OR typtype = 'd' OR NOT has_column_privilege(attrelid, attnum, 'INSERT'), attnotnull,
        attidentity <> '' OR EXISTS (SELECT FROM pg_attrdef
          WHERE adrelid = attrelid AND adnum = attnum AND pg_get_expr(adbin, adrelid) LIKE '%nextval(%')
      FROM pg_attribute JOIN pg_type t ON t.oid = atttypid
      WHERE attrelid = ?::oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum""";

  private static final String TYPE =
      """
      SELECT format_type(oid, -1), typtype, typbasetype, typtypmod,
        CASE WHEN typinput = 'array_in'::regproc THEN typelem ELSE 0 END
      FROM pg_type WHERE oid = ?::oid""";

  private static final String MEMBERS =
      """
      SELECT attname, atttypid, atttypmod FROM pg_attribute JOIN pg_type t ON typrelid = attrelid
      WHERE t.oid = ?::oid AND attnum > 0 AND NOT attisdropped ORDER BY attnum""";

  /**
   * Exclusion constraints and the partitions' own indexes count: a conflict clause with no target
   * would swallow theirs too.
   */
  private static final String INDEXES =
      """
      SELECT indisprimary AND indrelid = own,
        indrelid = own AND indisunique AND NOT indisexclusion AND indimmediate AND indisvalid AND indpred IS NULL AND indexprs IS NULL,
        ARRAY(SELECT attname::text FROM pg_attribute
          WHERE attrelid = indrelid AND attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1]) ORDER BY attnum)
      FROM pg_index, CAST(? AS oid) own
      WHERE (indisunique OR indisexclusion) AND (indrelid = own OR indrelid IN (SELECT relid FROM pg_partition_tree(own))
        AND NOT EXISTS (SELECT FROM pg_inherits WHERE inhrelid = indexrelid))""";

  /** A catalog row's xmin changes whenever the row does. */
  private static final String VERSION =
      """
      SELECT xmin FROM pg_class WHERE oid = to_regclass(?)
      UNION ALL SELECT xmin FROM pg_attribute WHERE attrelid = to_regclass(?) AND attnum > 0
      UNION ALL SELECT xmin FROM pg_index WHERE indrelid = to_regclass(?)
      UNION ALL SELECT xmin FROM pg_constraint WHERE conrelid = to_regclass(?)
      UNION ALL SELECT xmin FROM pg_trigger WHERE tgrelid = to_regclass(?)
      UNION ALL SELECT xmin FROM pg_inherits WHERE inhparent = to_regclass(?)""";

  private record Relation(
      TableName name, String oid, boolean isTable, boolean hasRules, boolean hasPolicies) {}

  private record Index(boolean primary, boolean usable, List<String> columns) {}

  Optional<Table> describe(TableName given) throws SQLException {
    for (TableName spelling : given.spellings()) {
      List<Relation> found =
          session.query(
              RELATION,
              row ->
                  new Relation(
                      new TableName(row.getString(1), row.getString(2)),
                      row.getString(3),
                      row.getBoolean(4),
                      row.getBoolean(5),
                      row.getBoolean(6)),
              spelling.sql("\""));
      if (!found.isEmpty()) {
        return Optional.of(table(found.get(0)));
      }
    }
    return Optional.empty();
  }

  String version(Table table) throws SQLException {
    return session
        .query(
            VERSION,
            row -> row.getString(1),
            Collections.nCopies(6, table.sql()).toArray(String[]::new))
        .stream()
        .sorted()
        .collect(joining(","));
  }

  private Table table(Relation relation) throws SQLException {
    boolean ordinary = relation.isTable() && !relation.hasRules();
    List<Column> columns =
        session.query(
            COLUMNS,
            row ->
                new Column(
                    row.getString(1),
                    TableName.quote(row.getString(1), "\""),
                    type(row.getLong(2), row.getInt(3)),
                    absent(row, ordinary)),
            relation.oid());
    List<Index> indexes =
        session.query(
            INDEXES,
            row ->
                new Index(
                    row.getBoolean(1),
                    row.getBoolean(2),
                    List.of((String[]) row.getArray(3).getArray())),
            relation.oid());
    var found = new PostgresTraits(session, relation.oid());
    Set<Trait> traits = found.traits();
    if (!relation.isTable()) {
      traits.add(Trait.VIEW);
    }
    if (!ordinary || relation.hasPolicies()) {
      traits.add(Trait.NO_BULK_LOAD);
    }
    return new Table(
        relation.name(),
        relation.name().sql("\""),
        columns,
        indexes.stream().filter(Index::primary).flatMap(index -> index.columns().stream()).toList(),
        indexes.stream()
            .map(index -> index.usable() ? Set.copyOf(index.columns()) : Set.<String>of())
            .toList(),
        traits,
        found.deferredCheck());
  }

  private static Absent absent(ResultSet column, boolean ordinaryTable) throws SQLException {
    if (column.getBoolean(4)) {
      return Absent.COMPUTED;
    }
    if (column.getBoolean(5)) {
      return Absent.IDENTITY;
    }
    if (column.getBoolean(8)) {
      return Absent.COUNTER;
    }
    if (column.getBoolean(6) || !ordinaryTable) {
      return Absent.DEFAULT;
    }
    return column.getBoolean(7) ? Absent.ERROR : Absent.NULL;
  }

  /** A domain counts as its base type: a cast to the domain itself would cut text short. */
  private ColumnType type(long oid, int modifier) throws SQLException {
    return session
        .query(
            TYPE,
            row -> {
              String name = row.getString(1);
              if (PostgresTypes.BUILT_IN.containsKey((int) oid)) {
                return PostgresTypes.withModifier((int) oid, name, modifier);
              }
              if (oid == PostgresTypes.MONEY) {
                int scale =
                    session
                        .query("SELECT scale(0::money::numeric)", money -> money.getInt(1))
                        .get(0);
                return new ColumnType(Kind.OTHER, name, (int) oid, 0, scale);
              }
              if (oid == PostgresTypes.NAME
                  || oid == PostgresTypes.CHAR) { // The server would cut these short.
                return new ColumnType(
                    Kind.OTHER, name, (int) oid, oid == PostgresTypes.NAME ? 63 : 1, 0);
              }
              if (row.getString(2).equals("d")) {
                return type(row.getLong(3), row.getInt(4));
              }
              if (row.getString(2).equals("c")) {
                Map<String, ColumnType> members = new LinkedHashMap<>();
                session.query(
                    MEMBERS,
                    member ->
                        members.put(member.getString(1), type(member.getLong(2), member.getInt(3))),
                    String.valueOf(oid));
                return new ColumnType(Kind.OTHER, name, (int) oid, 0, 0, null, List.of(), members);
              }
              if (row.getLong(5) == 0) {
                return new ColumnType(
                    row.getString(2).equals("e") ? Kind.TEXT : Kind.OTHER, name, (int) oid, 0, 0);
              }
              ColumnType element = type(row.getLong(5), modifier);
              // A binary array names the exact type of its elements, so that of a domain too.
              return new ColumnType(
                  Kind.ARRAY, name, (int) row.getLong(5), 0, 0, element, List.of());
            },
            String.valueOf(oid))
        .get(0);
  }
}
