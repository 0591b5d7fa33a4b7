package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.support.Text;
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
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Stages in MySQL and MariaDB, where each CREATE and ALTER commits. */
record MySqlStaging(Session session) implements StagingDialect, ImageDialect {
  /** AUTO_INCREMENT needs an index, so a stage has this one until it gets the table's. */
  static final String COUNTER_INDEX = "`sinkpool_counter`";

  static final String SHARED_NUMBERS =
      "it has meanwhile given out numbers that the staged rows have too";

  /** The row of the control table that has the table's next number when the stage was made. */
  private static final int COUNTER = -3;

  /** CREATE TABLE LIKE keeps six digits of such a default. */
  private static final String LONG_FLOATS =
      """
      SELECT CONCAT('a copy could round the default of ', column_name) FROM information_schema.columns
      WHERE table_schema = ? AND table_name = ? AND data_type = 'float'
        AND REPLACE(column_default, '.', '') REGEXP '[1-9][0-9]{4}[1-9]'""";

  private static final String TYPES =
      """
      SELECT column_name, CONCAT(column_type, COALESCE(CONCAT(' COLLATE ', collation_name), ''), ' NULL')
      FROM information_schema.columns WHERE table_schema = ? AND table_name = ?""";

  @Override
  public String sql(TableName name) {
    return name.sql("`");
  }

  @Override
  public long connectionLimit() throws SQLException {
    return session.number("SELECT @@max_user_connections");
  }

  @Override
  public Optional<String> objection(Table table) throws SQLException {
    return session
        .texts(LONG_FLOATS, requireNonNull(table.name().schema()), table.name().name())
        .stream()
        .findFirst();
  }

  @Override
  public boolean readsSession(Table table) throws SQLException {
    return new MySqlCatalog(session).definitionOf(table.name()).readsSession();
  }

  /** Whether the server refuses a table without a primary key, or makes one up for it. */
  boolean insistsOnKeys() throws SQLException {
    return !session
        .texts(
            "SHOW VARIABLES WHERE value = 'ON' AND variable_name IN ('sql_require_primary_key', 'sql_generate_invisible_primary_key', 'innodb_force_primary_key')")
        .isEmpty();
  }

  /** A user sees only its own sessions, and so can judge only its own stages. */
  private String markOf(StageName name) throws SQLException {
    return name.mark()
        + "; of user "
        + Text.digest(session.texts("SELECT SUBSTRING_INDEX(CURRENT_USER(), '@', 1)").get(0));
  }

  @Override
  public List<StageName> stagesIn(String schema) throws SQLException {
    return session
        .query(
            "SELECT table_name, table_comment FROM information_schema.tables WHERE table_schema = ? AND table_name LIKE ?",
            row -> {
              Optional<StageName> name = StageName.ofControlTable(schema, row.getString(1));
              return name.isPresent() && markOf(name.get()).equals(row.getString(2))
                  ? name
                  : Optional.<StageName>empty();
            },
            schema,
            StageName.PREFIX + "%")
        .stream()
        .flatMap(Optional::stream)
        .toList();
  }

  @Override
  public boolean isInUse(StageName name) throws SQLException {
    try (Statement statement = session.jdbc().createStatement()) {
      String open =
          "SHOW OPEN TABLES FROM "
              + TableName.quote(name.schema(), "`")
              + " LIKE '"
              + name.rows().name()
              + "'";
      return Session.rows(
              session.await(statement, () -> statement.executeQuery(open)),
              row -> row.getInt("In_use") > 0)
          .contains(true);
    }
  }

  /**
   * A user who may create tables and not drop them fails at the first statement, and so leaves
   * none.
   */
  @Override
  public void createControlTable(StageName name, Table table, boolean isDurable)
      throws SQLException {
    session.execute("DROP TABLE IF EXISTS " + sql(name.control()));
    session.execute(
        "CREATE TABLE "
            + sql(name.control())
            + CONTROL_COLUMNS
            + " ENGINE = InnoDB COMMENT '"
            + markOf(name)
            + "'");
  }

  /**
   * The rows are stored by their primary key. One of numbers or times mostly arrives in order, and
   * is then cheaper to keep than to add.
   */
  @Override
  public void createImage(StageName name, Table table, boolean isDurable, boolean mayHaveKey)
      throws SQLException {
    boolean keepsKey =
        mayHaveKey
            && (keyOf(table).stream().limit(1).anyMatch(column -> column.type().kind().isOrdered())
                || insistsOnKeys());
    Definition definition = new MySqlCatalog(session).definitionOf(table.name());
    session.execute("CREATE TABLE " + sql(name.rows()) + " LIKE " + table.sql());
    alter(
        name,
        Stream.of(
                new MySqlCatalog(session)
                    .definitionOf(name.rows()).indexes().stream()
                        .filter(index -> !(keepsKey && index.startsWith("PRIMARY")))
                        .map(Definition::dropping),
                counterIndex(definition, table.columns()),
                Stream.of("AUTO_INCREMENT = " + definition.counter()))
            .flatMap(clauses -> clauses));
    session.execute(
        "INSERT INTO "
            + sql(name.control())
            + " VALUES ("
            + COUNTER
            + ", "
            + definition.counter()
            + ", 0)");
  }

  /** Whether the table has given out a number that the stage's own counter may have too. */
  boolean sharesNumbers(JdbcStage stage) throws SQLException {
    Definition now = new MySqlCatalog(session).definitionOf(stage.target().name());
    for (Column column : stage.rows().columns()) {
      if (!stage.hasNewColumns() && column.isCounted() && now.isNumbered(column)) {
        return !session
            .texts(
                "SELECT 1 FROM "
                    + stage.rows().sql()
                    + " WHERE "
                    + column.sql()
                    + " >= (SELECT amount FROM "
                    + sql(stage.name().control())
                    + " WHERE part = "
                    + COUNTER
                    + ") AND "
                    + column.sql()
                    + " < "
                    + now.counter()
                    + " LIMIT 1")
            .isEmpty();
      }
    }
    return false;
  }

  /** The stage has numbered the rows whose number was null. */
  @Override
  public Optional<String> objectionToCopying(JdbcStage stage) throws SQLException {
    return !stage.write().omitsCounter() && sharesNumbers(stage)
        ? Optional.of(SHARED_NUMBERS)
        : Optional.empty();
  }

  static Stream<String> counterIndex(Definition definition, List<Column> columns) {
    return columns.stream()
        .filter(column -> column.isCounted() && definition.isNumbered(column))
        .map(column -> "ADD KEY " + COUNTER_INDEX + " (" + column.sql() + ")");
  }

  void alter(StageName name, Stream<String> clauses) throws SQLException {
    String all = clauses.collect(joining(", "));
    if (!all.isEmpty()) {
      session.executeLong("ALTER TABLE " + sql(name.rows()) + " " + all);
    }
  }

  @Override
  public void createList(TableName list, Table table, List<Column> columns) throws SQLException {
    session.execute(
        "CREATE TABLE "
            + sql(list)
            + " ("
            + (insistsOnKeys() ? "sinkpool_row BIGINT AUTO_INCREMENT PRIMARY KEY, " : "")
            + definitions(table, columns, Column::sql)
            + ") ENGINE = InnoDB");
  }

  /**
   * Columns of the same types that take any value. CREATE TABLE ... SELECT would bring defaults and
   * checks along.
   */
  String definitions(Table table, List<Column> columns, Function<Column, String> name)
      throws SQLException {
    Map<String, String> types = new HashMap<>();
    var unused =
        session.query(
            TYPES,
            row -> types.merge(row.getString(1), row.getString(2), (one, other) -> one),
            requireNonNull(table.name().schema()),
            table.name().name());
    return Write.list(columns, column -> name.apply(column) + " " + types.get(column.name()));
  }

  /** The stage's counter is its own, so the table must number the rows again. */
  @Override
  public List<Column> copied(JdbcStage stage) {
    return stage.target().columns().stream()
        .filter(
            column ->
                column.absent() != Column.Absent.COMPUTED
                    && !(column.isCounted() && stage.write().omitted().contains(column)))
        .toList();
  }

  @Override
  public ChangeDialect changes() {
    return new MySqlChanges(this);
  }

  @Override
  public Optional<ImageDialect> images() {
    return Optional.of(this);
  }

  static List<Column> keyOf(Table table) {
    return table.primaryKey().stream()
        .flatMap(name -> table.columns().stream().filter(column -> column.name().equals(name)))
        .toList();
  }

  @Override
  public Swap swap(StageName name, Table table) {
    return new MySqlSwap(this, name, table);
  }
}
