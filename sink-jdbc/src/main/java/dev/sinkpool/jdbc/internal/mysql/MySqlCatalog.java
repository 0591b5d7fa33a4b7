package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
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
import java.sql.Statement;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Describes a table with SHOW, which takes a name as exactly as the server does. */
record MySqlCatalog(Session session) {
  private static final int NO_SUCH_TABLE = 1146;
  private static final int DENIED_FOR_TABLE = 1142;
  private static final int GRANTS_ARE_OFF = 1290;
  private static final String ENGINE =
      """
      SELECT t.engine IS NULL, COALESCE(e.savepoints, 'YES') = 'YES'
      FROM information_schema.tables t LEFT JOIN information_schema.engines e ON e.engine = t.engine
      WHERE t.table_schema = ? AND t.table_name = ?""";

  private static final String TRIGGERS =
      "SELECT trigger_name FROM information_schema.triggers WHERE event_object_schema = ? AND event_object_table = ?";
  private static final String TRIGGER_TRAITS =
      """
      WITH own AS (SELECT action_timing AS timing, event_manipulation AS deed, action_statement AS body
        FROM information_schema.triggers WHERE event_object_schema = ? AND event_object_table = ?)
      SELECT 'REWRITES_INSERTS' FROM own WHERE timing = 'BEFORE' AND deed = 'INSERT'
      UNION SELECT 'MISSES_UPDATES' FROM own t WHERE deed <> 'UPDATE' AND NOT EXISTS (SELECT 1 FROM own u
        WHERE u.deed = 'UPDATE' AND u.timing = t.timing AND (t.timing = 'AFTER' OR t.deed = 'DELETE' OR u.body = t.body))""";

  private static final Pattern PERIOD = Pattern.compile("PERIOD FOR SYSTEM_TIME \\(.*, `(.*)`\\)");
  private static final Pattern TRIGGER_GRANT =
      Pattern.compile("\\w+ [^`]*\\b(?:ALL PRIVILEGES|TRIGGER)\\b[^`]*? ON (.+?) (?:TO|FROM) ");

  Optional<Table> describe(TableName given) throws SQLException {
    return plainly(() -> find(given));
  }

  Definition definitionOf(TableName name) throws SQLException {
    return new Definition(
        plainly(() -> session.call(() -> definition(name.sql("`")))).lines().toList());
  }

  /** What SHOW prints, and leaves out, depends on settings that the user's own SQL may need. */
  private <V> V plainly(Session.Call<V> showing) throws SQLException {
    session.execute(
        "SET @sinkpool_mode = @@sql_mode, @sinkpool_quotes = @@sql_quote_show_create, sql_mode = '', sql_quote_show_create = 1");
    try {
      return showing.call();
    } finally {
      session.execute("SET sql_mode = @sinkpool_mode, sql_quote_show_create = @sinkpool_quotes");
    }
  }

  private Optional<Table> find(TableName given) throws SQLException {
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
                    spelling.schema() == null ? database : spelling.schema(), spelling.name())));
      } catch (SQLException e) {
        // Another spelling may name a database that is not there, or not this user's.
        boolean isElsewhere =
            given.schema() != null
                && !given.schema().equals(spelling.schema())
                && "42000".equals(e.getSQLState());
        if (e.getErrorCode() != NO_SUCH_TABLE && !isElsewhere) {
          throw e;
        }
      }
    }
    return Optional.empty();
  }

  String version(Table table) throws SQLException {
    try {
      String definition = definition(table.sql());
      return (definition.isEmpty()
              ? show(
                      "COLUMNS FROM " + table.sql(),
                      row -> row.getString("Field") + row.getString("Type"))
                  .toString()
              : definition.replaceFirst(" AUTO_INCREMENT=\\d+", ""))
          + triggers(table.name());
    } catch (SQLException e) {
      if (e.getErrorCode() != NO_SUCH_TABLE) {
        throw e;
      }
      return "";
    }
  }

  /** It is empty for a user who has privileges on some columns alone. */
  private String definition(String sql) throws SQLException {
    try {
      return show("CREATE TABLE " + sql, row -> row.getString(2)).get(0);
    } catch (SQLException e) {
      if (e.getErrorCode() != DENIED_FOR_TABLE) {
        throw e;
      }
      return "";
    }
  }

  List<String> triggers(TableName name) throws SQLException {
    return session.query(
        TRIGGERS, row -> row.getString(1), requireNonNull(name.schema()), name.name());
  }

  private static boolean hasTriggerPrivilege(List<String> lines, String verb, Set<String> levels) {
    return lines.stream()
        .filter(line -> line.startsWith(verb))
        .map(TRIGGER_GRANT::matcher)
        .anyMatch(line -> line.lookingAt() && levels.contains(line.group(1).replace("\\", "")));
  }

  /** Triggers show only to those who may create them. */
  private boolean mayHaveTriggers(TableName name) throws SQLException {
    if (!triggers(name).isEmpty()) {
      return true;
    }
    String database = TableName.quote(requireNonNull(name.schema()), "`") + ".*";
    try {
      List<String> grants = show("GRANTS", row -> row.getString(1));
      Set<String> levels = new HashSet<>(List.of(database, name.sql("`")));
      if (!hasTriggerPrivilege(grants, "REVOKE", Set.of(database))) {
        levels.add("*.*");
      }
      return !hasTriggerPrivilege(grants, "GRANT", levels);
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
    List<Column> columns = show("FULL COLUMNS FROM " + sql, row -> column(row, definition));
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
    // The server adds the end of a row's period to each unique index.
    Matcher period = PERIOD.matcher(definition);
    if (period.find()) {
      indexes.values().forEach(index -> index.remove(period.group(1).replace("``", "`")));
    }
    if (definition.isEmpty()) {
      // Any of these may hold, and the table may have columns and indexes that do not show.
      traits.addAll(Set.of(Trait.REFERENCED, Trait.ORDERED, Trait.HISTORY, Trait.NO_BULK_LOAD));
      indexes.put("", Set.of());
    }
    if (definition.contains("WITH SYSTEM VERSIONING")) {
      traits.add(Trait.HISTORY);
    }
    if (mayHaveTriggers(name)) {
      traits.add(Trait.TRIGGERS);
      traits.addAll(
          triggers(name).isEmpty()
              ? Set.of(Trait.REWRITES_INSERTS, Trait.MISSES_UPDATES)
              : session.query(
                  TRIGGER_TRAITS,
                  row -> Trait.valueOf(row.getString(1)),
                  requireNonNull(name.schema()),
                  name.name()));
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
        MySqlTypes.parse(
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
    if (extra.matches(".*((VIRTUAL|STORED) GENERATED|ROW (START|END)).*")) {
      return Absent.COMPUTED;
    }
    String fallback = column.getString("Default");
    if (extra.contains("auto_increment") || (fallback != null && fallback.startsWith("nextval("))) {
      return Absent.COUNTER;
    }
    // A column that the user may not insert into must never be named.
    if (fallback != null || !column.getString("Privileges").contains("insert")) {
      return Absent.DEFAULT;
    }
    return column.getString("Null").equals("YES") ? Absent.NULL : Absent.ERROR;
  }
}
