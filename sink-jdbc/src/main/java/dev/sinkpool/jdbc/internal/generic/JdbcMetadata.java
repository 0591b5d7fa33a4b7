package dev.sinkpool.jdbc.internal.generic;

import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Table.Trait;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Describes a table through {@link DatabaseMetaData}. */
final class JdbcMetadata {
  private static final Map<String, Integer> ELEMENT_TYPES =
      Map.ofEntries(
          Map.entry("BOOLEAN", Types.BOOLEAN),
          Map.entry("SMALLINT", Types.SMALLINT),
          Map.entry("INTEGER", Types.INTEGER),
          Map.entry("BIGINT", Types.BIGINT),
          Map.entry("REAL", Types.REAL),
          Map.entry("DOUBLE PRECISION", Types.DOUBLE),
          Map.entry("BINARY VARYING", Types.VARBINARY),
          Map.entry("DATE", Types.DATE),
          Map.entry("TIMESTAMP", Types.TIMESTAMP),
          Map.entry("TIMESTAMP WITH TIME ZONE", Types.TIMESTAMP_WITH_TIMEZONE));

  private final Connection connection;
  private final DatabaseMetaData metadata;
  private final String quote;
  private final GenericDialect dialect;

  JdbcMetadata(Connection connection, GenericDialect dialect) throws SQLException {
    this.dialect = dialect;
    this.connection = connection;
    this.metadata = connection.getMetaData();
    this.quote = metadata.getIdentifierQuoteString().strip();
  }

  Optional<Table> describe(TableName given) throws SQLException {
    for (TableName spelling : given.spellings()) {
      TableName name =
          new TableName(
              spelling.schema() == null ? connection.getSchema() : spelling.schema(),
              spelling.name());
      List<Column> columns = columns(name);
      if (!columns.isEmpty()) {
        return Optional.of(table(name, columns));
      }
    }
    return Optional.empty();
  }

  private Table table(TableName name, List<Column> columns) throws SQLException {
    List<String> primaryKey =
        Session.rows(
            metadata.getPrimaryKeys(connection.getCatalog(), name.schema(), name.name()),
            row -> row.getString("COLUMN_NAME"));
    Map<String, Set<String>> indexes = new HashMap<>();
    try (ResultSet row =
        metadata.getIndexInfo(connection.getCatalog(), name.schema(), name.name(), true, true)) {
      while (row.next()) {
        if (row.getString("INDEX_NAME") != null && !row.getBoolean("NON_UNIQUE")) {
          indexes
              .computeIfAbsent(row.getString("INDEX_NAME"), index -> new HashSet<>())
              .add(row.getString("COLUMN_NAME"));
        }
      }
    }
    List<Set<String>> uniqueKeys = new ArrayList<>(indexes.values());
    uniqueKeys.addAll(dialect.unlistedKeys(connection, name));
    if (!primaryKey.isEmpty() && !uniqueKeys.contains(Set.copyOf(primaryKey))) {
      uniqueKeys.add(Set.copyOf(primaryKey));
    }
    // JDBC does not tell of triggers.
    Set<Trait> traits = EnumSet.of(Trait.TRIGGERS, Trait.REWRITES_INSERTS, Trait.MISSES_UPDATES);
    if (!metadata.supportsTransactions()) {
      traits.add(Trait.NO_ROLLBACK);
    }
    return new Table(name, name.sql(quote), columns, primaryKey, uniqueKeys, traits, "");
  }

  List<Column> columns(TableName name) throws SQLException {
    List<Column> columns = new ArrayList<>();
    String schema = name.schema();
    try (ResultSet row =
        metadata.getColumns(
            connection.getCatalog(),
            schema == null ? null : literal(schema),
            literal(name.name()),
            "%")) {
      while (row.next()) {
        // Patterns may ignore case, where names do not.
        if (name.name().equals(row.getString("TABLE_NAME"))) {
          String column = row.getString("COLUMN_NAME");
          ColumnType type = dialect.refine(typeOf(row));
          columns.add(
              new Column(
                  column,
                  TableName.quote(column, quote),
                  type,
                  isComputed(row) ? Absent.COMPUTED : Absent.DEFAULT));
        }
      }
    }
    return columns;
  }

  /** Where a time's digits of a second are not given, they follow from the width of its text. */
  private static ColumnType typeOf(ResultSet row) throws SQLException {
    int code = row.getInt("DATA_TYPE");
    String name = Objects.requireNonNullElse(row.getString("TYPE_NAME"), "");
    int size = row.getInt("COLUMN_SIZE");
    int scale = row.getInt("DECIMAL_DIGITS");
    int widthWithoutFraction =
        Map.of(
                Types.TIME,
                8,
                Types.TIME_WITH_TIMEZONE,
                14,
                Types.TIMESTAMP,
                19,
                Types.TIMESTAMP_WITH_TIMEZONE,
                25)
            .getOrDefault(code, 0);
    if (row.wasNull() && widthWithoutFraction > 0) {
      scale = size == 0 ? 6 : Math.max(0, size - widthWithoutFraction - 1);
    }
    return type(code, name, size, scale);
  }

  private static boolean isComputed(ResultSet row) throws SQLException {
    return row.getMetaData().getColumnCount() >= 24
        && "YES".equals(row.getString("IS_GENERATEDCOLUMN"))
        && !"YES".equals(row.getString("IS_AUTOINCREMENT"));
  }

  private String literal(String name) throws SQLException {
    String escape = Objects.requireNonNullElse(metadata.getSearchStringEscape(), "");
    return name.replace(escape, escape + escape)
        .replace("_", escape + "_")
        .replace("%", escape + "%");
  }

  private static ColumnType type(int code, String name, int size, int scale) {
    if (code == Types.ARRAY) {
      String element = name.replaceAll(" ARRAY.*|\\(.*?\\)", "");
      return new ColumnType(
          Kind.ARRAY,
          name,
          code,
          0,
          0,
          type(ELEMENT_TYPES.getOrDefault(element, Types.OTHER), element, 0, 6),
          List.of());
    }
    Kind kind = kind(code, name.toUpperCase(Locale.ROOT));
    int limit =
        switch (kind) {
          case INTEGER -> code == Types.BIGINT ? 64 : code == Types.INTEGER ? 32 : 16;
          case DECIMAL -> name.equals("DECFLOAT") || scale < 0 ? 0 : size;
          case TEXT, BYTES -> size;
          case DOUBLE -> size; // SQLite calls a decimal that.
          default -> 0;
        };
    return new ColumnType(kind, name, code, limit, kind == Kind.OTHER ? 0 : scale);
  }

  private static Kind kind(int code, String name) {
    if (name.equals("UUID")) {
      return Kind.UUID;
    }
    if (name.equals("JSON")) {
      return Kind.JSON;
    }
    return switch (code) {
      case Types.BOOLEAN, Types.BIT -> Kind.BOOLEAN;
      case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> Kind.INTEGER;
      case Types.REAL -> Kind.REAL;
      case Types.FLOAT, Types.DOUBLE -> Kind.DOUBLE;
      case Types.NUMERIC, Types.DECIMAL -> Kind.DECIMAL;
      case Types.CHAR,
          Types.VARCHAR,
          Types.LONGVARCHAR,
          Types.NCHAR,
          Types.NVARCHAR,
          Types.LONGNVARCHAR,
          Types.CLOB,
          Types.NCLOB ->
          Kind.TEXT;
      case Types.BINARY, Types.VARBINARY, Types.LONGVARBINARY, Types.BLOB -> Kind.BYTES;
      case Types.DATE -> Kind.DATE;
      case Types.TIME -> Kind.TIME;
      case Types.TIME_WITH_TIMEZONE -> Kind.TIME_WITH_ZONE;
      case Types.TIMESTAMP -> Kind.TIMESTAMP;
      case Types.TIMESTAMP_WITH_TIMEZONE -> Kind.INSTANT;
      default -> Kind.OTHER;
    };
  }
}
