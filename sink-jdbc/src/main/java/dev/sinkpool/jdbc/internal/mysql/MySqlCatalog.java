package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Column.Absent;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.Table.Trait;
import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Describes a table with SHOW, which takes a name as exactly as the server does. */
record MySqlCatalog(Session session) {
  private static final int NO_SUCH_TABLE = 1146;
  private static final int GRANTS_ARE_OFF = 1290;
  private static final Pattern TYPE =
      Pattern.compile("(\\w+)(?:\\((\\d+)(?:,(\\d+))?\\))?.*", Pattern.DOTALL);
  private static final Pattern LABEL = Pattern.compile("'((?:[^']|'')*+)'");

  private static final String ENGINE =
      """
      SELECT t.engine IS NULL, COALESCE(e.savepoints, 'YES') = 'YES'
      FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
      WHERE t.table_schema = ? AND t.table_name = ?""";

  private static final String TRIGGERS =
      "SELECT trigger_name FROM information_schema.triggers WHERE event_object_schema = ? AND event_object_table = ?";
  private static final Pattern TRIGGER_GRANT =
      Pattern.compile("GRANT [^`]*\\b(?:ALL PRIVILEGES|TRIGGER)\\b[^`]*? ON (.+?) TO ");

  Optional<Table> describe(TableName given) throws SQLException {
    String database =
        session.query("SELECT COALESCE(DATABASE(), '')", row -> row.getString(1)).get(0);
    if (given.schema() == null && database.isEmpty()) {
      throw new FatalException(
          "the URL names no database, so the table must: write DATABASE." + given);
    }
    for (TableName spelling : given.spellings()) {
      try {
        return Optional.of(
            table(
                new TableName(
                    spelling.schema() == null ? database : spelling.schema(),
                    spelling.name(),
                    true)));
      } catch (SQLException e) {
        if (e.getErrorCode() != NO_SUCH_TABLE) {
          throw e;
        }
      }
    }
    return Optional.empty();
  }

  String version(Table table) throws SQLException {
    try {
      return definition(table.sql()).replaceFirst(" AUTO_INCREMENT=\\d+", "")
          + triggers(table.name());
    } catch (SQLException e) {
      if (e.getErrorCode() != NO_SUCH_TABLE) {
        throw e;
      }
      return "";
    }
  }

  private String definition(String sql) throws SQLException {
    return show("CREATE TABLE " + sql, row -> row.getString(2)).get(0);
  }

  private List<String> triggers(TableName name) throws SQLException {
    return session.query(
        TRIGGERS, row -> row.getString(1), requireNonNull(name.schema()), name.name());
  }

  /** Triggers show only to those who may create them. */
  private boolean mayHaveTriggers(TableName name) throws SQLException {
    if (!triggers(name).isEmpty()) {
      return true;
    }
    Set<String> levels =
        Set.of("*.*", TableName.quote(requireNonNull(name.schema()), "`") + ".*", name.sql("`"));
    try {
      return show("GRANTS", row -> TRIGGER_GRANT.matcher(row.getString(1))).stream()
          .noneMatch(
              grant -> grant.lookingAt() && levels.contains(grant.group(1).replace("\\", "")));
    } catch (SQLException e) {
      if (e.getErrorCode() != GRANTS_ARE_OFF) {
        throw e;
      }
      return false;
    }
  }

  private Table table(TableName name) throws SQLException {
    String sql = name.sql("`");
    String definition = definition(sql);
    List<Column> columns = show("COLUMNS FROM " + sql, row -> column(row, definition));
    Map<String, Set<String>> indexes = new HashMap<>();
    show(
        "INDEX FROM " + sql + " WHERE Non_unique = 0",
        row -> {
          // An index on a prefix or an expression is unique in something other than its columns.
          String column = row.getObject("Sub_part") == null ? row.getString("Column_name") : null;
          return indexes
              .computeIfAbsent(row.getString("Key_name"), index -> new LinkedHashSet<>())
              .add(Objects.requireNonNullElse(column, ""));
        });
    Set<Trait> traits = EnumSet.noneOf(Trait.class);
    if (mayHaveTriggers(name)) {
      traits.add(Trait.TRIGGERS);
    }
    // Finding who refers to it would open every table. A deletion comes back only by a foreign key
    // of its own.
    if (definition.contains("FOREIGN KEY")) {
      traits.add(Trait.REFERENCED);
    }
    if (definition.matches(
        "(?s).*REFERENCES (\\S+\\.)?[`\"]?" + Pattern.quote(name.name()) + "[`\"]? .*")) {
      traits.add(Trait.ORDERED);
    }
    session.query(
        ENGINE,
        row ->
            (row.getBoolean(1)
                    && traits.addAll(Set.of(Trait.VIEW, Trait.NO_BULK_LOAD, Trait.TRIGGERS)))
                || (!row.getBoolean(2) && traits.add(Trait.NO_ROLLBACK)),
        requireNonNull(name.schema()),
        name.name());
    return new Table(
        name,
        sql,
        columns,
        List.copyOf(indexes.getOrDefault("PRIMARY", Set.of())),
        List.copyOf(indexes.values()),
        traits,
        "");
  }

  private <V> List<V> show(String what, Session.RowReader<V> reader) throws SQLException {
    try (Statement statement = session.jdbc().createStatement()) {
      return Session.rows(statement.executeQuery("SHOW " + what), reader);
    }
  }

  private static Column column(ResultSet row, String definition) throws SQLException {
    String sql = TableName.quote(row.getString("Field"), "`");
    // MariaDB's json is a longtext with a check.
    ColumnType type =
        type(
            definition.contains("CHECK (json_valid(" + sql + "))")
                    && row.getString("Type").equals("longtext")
                ? "json"
                : row.getString("Type"));
    // The server would store the current time in place of a null.
    boolean refusesNull = type.kind() == Kind.INSTANT && row.getString("Null").equals("NO");
    return new Column(row.getString("Field"), sql, type, absent(row), refusesNull);
  }

  private static Absent absent(ResultSet column) throws SQLException {
    String extra = Objects.requireNonNullElse(column.getString("Extra"), "");
    if (extra.matches(".*(VIRTUAL|STORED) GENERATED.*")) {
      return Absent.COMPUTED;
    }
    String fallback = column.getString("Default");
    if (extra.contains("auto_increment") || (fallback != null && fallback.startsWith("nextval("))) {
      return Absent.COUNTER;
    }
    if (fallback != null) {
      return Absent.DEFAULT;
    }
    return column.getString("Null").equals("YES") ? Absent.NULL : Absent.ERROR;
  }

  private static ColumnType type(String declared) {
    Matcher parts = TYPE.matcher(declared);
    String base = parts.matches() ? parts.group(1) : "";
    int size = base.isEmpty() || parts.group(2) == null ? 0 : Integer.parseInt(parts.group(2));
    int scale = size == 0 || parts.group(3) == null ? 0 : Integer.parseInt(parts.group(3));
    Kind integer = declared.contains("unsigned") ? Kind.UNSIGNED : Kind.INTEGER;
    return switch (base) {
      case "tinyint" -> of(integer, declared, 8, 0);
      case "smallint" -> of(integer, declared, 16, 0);
      case "mediumint" -> of(integer, declared, 24, 0);
      case "int" -> of(integer, declared, 32, 0);
      case "bigint" ->
          integer == Kind.INTEGER
              ? of(integer, declared, 64, 0)
              : of(Kind.DECIMAL, declared, 20, 0);
      case "bit" -> of(Kind.UNSIGNED, declared, Math.min(size, 63), 0);
      // With a scale, as in float(7,2), the server rounds to it.
      case "float", "double" ->
          parts.group(3) != null
              ? of(Kind.DECIMAL, declared, size, scale)
              : of(base.equals("float") ? Kind.REAL : Kind.DOUBLE, declared, 0, 0);
      // The server would take 24 as 2024.
      case "year" ->
          new ColumnType(
              Kind.OTHER,
              declared,
              Types.VARCHAR,
              0,
              0,
              null,
              Stream.concat(
                      Stream.of("0000"),
                      IntStream.rangeClosed(1901, 2155).mapToObj(String::valueOf))
                  .toList());
      case "decimal" -> of(Kind.DECIMAL, declared, size, scale);
      case "char", "varchar", "tinytext", "text", "mediumtext", "longtext" ->
          of(Kind.TEXT, declared, size, 0);
      case "binary", "varbinary", "tinyblob", "blob", "mediumblob", "longblob" ->
          of(Kind.BYTES, declared, size, 0);
      case "date" -> of(Kind.DATE, declared, 0, 0);
      case "time" -> of(Kind.TIME, declared, 0, size);
      case "datetime" -> of(Kind.TIMESTAMP, declared, 0, size);
      case "timestamp" -> of(Kind.INSTANT, declared, 0, size);
      case "uuid" -> of(Kind.UUID, declared, 0, 0);
      case "json" -> of(Kind.JSON, declared, 0, 0);
      // The server would take "2" as the second label.
      case "enum" ->
          new ColumnType(
              Kind.TEXT,
              declared,
              Types.VARCHAR,
              0,
              0,
              null,
              LABEL
                  .matcher(declared)
                  .results()
                  .map(label -> label.group(1).replace("''", "'").replace("\\\\", "\\"))
                  .toList());
      default -> of(Kind.OTHER, declared, 0, 0);
    };
  }

  private static ColumnType of(Kind kind, String declared, int size, int scale) {
    return new ColumnType(kind, declared, Types.VARCHAR, size, scale);
  }
}
