package dev.sinkpool.jdbc.internal.mysql;

import static java.util.stream.Collectors.joining;

import dev.sinkpool.jdbc.internal.load.ChangeDialect;
import dev.sinkpool.jdbc.internal.load.JdbcStage;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/** Changes in MySQL and MariaDB. Their table is made before the transaction, since that commits. */
record MySqlChanges(MySqlStaging staging) implements ChangeDialect {
  private static final String KEY_INDEX = "`sinkpool_key`";

  private Session session() {
    return staging.session();
  }

  @Override
  public Optional<String> objection() throws SQLException {
    return session()
        .texts(
            "SELECT 'binlog_format is STATEMENT, under which reading a row for a change locks it' FROM DUAL WHERE @@log_bin AND @@sql_log_bin AND @@binlog_format = 'STATEMENT'")
        .stream()
        .findFirst();
  }

  @Override
  public void prepare(JdbcStage stage, List<Column> columns, List<Column> key) throws SQLException {
    Function<Column, String> slot = column -> ChangeDialect.slot(columns.indexOf(column));
    session()
        .execute(
            "CREATE TABLE IF NOT EXISTS "
                + staging.sql(stage.name().changes())
                + " ("
                + NUMBER
                + " BIGINT AUTO_INCREMENT PRIMARY KEY, "
                + KIND
                + " CHAR(1), "
                + staging.definitions(stage.target(), columns, slot)
                + (key.isEmpty() ? "" : ", KEY (" + Write.list(key, slot) + ")")
                + ") ENGINE = InnoDB");
    if (!key.isEmpty()) {
      boolean isPrimary =
          stage.isImage() && Set.copyOf(key).equals(Set.copyOf(MySqlStaging.keyOf(stage.target())));
      index(stage.name().rows(), key, isPrimary);
    }
    if (stage.keepsKeys()) {
      index(stage.name().kept(), key, false);
    }
  }

  /** Without an index, the server would hold each row against all others. */
  private void index(TableName list, List<Column> key, boolean mayBePrimary) throws SQLException {
    if (new MySqlCatalog(session())
        .definitionOf(list).indexes().stream()
            .noneMatch(
                index ->
                    index.contains(KEY_INDEX) || (mayBePrimary && index.startsWith("PRIMARY")))) {
      session()
          .executeLong(
              "ALTER TABLE "
                  + staging.sql(list)
                  + " ADD KEY "
                  + KEY_INDEX
                  + " ("
                  + Write.list(key, Column::sql)
                  + ")");
    }
  }

  /** Under REPEATABLE READ, INSERT ... SELECT would lock each row that it reads. */
  @Override
  public void begin() throws SQLException {
    session().execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED");
    session().execute("START TRANSACTION");
  }

  @Override
  public String areSame(
      List<Column> columns, Function<Column, String> one, Function<Column, String> other) {
    return columns.stream()
        .map(column -> areSame(column, one.apply(column), other.apply(column)))
        .collect(joining(" AND ", "(", ")"));
  }

  /** Texts can be equal and differ in case, and the text of a float is not all of it. */
  private static String areSame(Column column, String one, String other) {
    String equal = one + " <=> " + other;
    String alike = "CAST(" + one + " AS BINARY) <=> CAST(" + other + " AS BINARY)";
    return switch (column.type().kind()) {
      case INTEGER, UNSIGNED, DECIMAL, DATE, TIME, TIMESTAMP, INSTANT -> equal;
      case REAL, DOUBLE -> equal + " AND (" + one + " <> 0 OR " + alike + ")";
      default -> alike;
    };
  }

  @Override
  public Optional<String> locking(Join rows, boolean isForDeletion) {
    return Optional.of("SELECT 1 FROM " + joined(rows) + " WHERE " + rows.where() + " FOR UPDATE");
  }

  /** The changes lead, since the server locks, or waits for, each row that it comes by. */
  private static String joined(Join rows) {
    return rows.changes() + " STRAIGHT_JOIN " + rows.table() + " ON " + rows.on();
  }

  /**
   * In MariaDB 11.4.5, a trigger for updates makes INSERT ... SELECT take the values of NOT NULL
   * columns for null.
   */
  @Override
  public String insert(Write write, String query) throws SQLException {
    if (!write.table().has(Table.Trait.TRIGGERS) || !new MySqlLoads(session()).isMariaDb()) {
      return ChangeDialect.super.insert(write, query);
    }
    return "BEGIN NOT ATOMIC FOR "
        + NEW
        + " IN ("
        + query
        + ") DO "
        + write.insertInto()
        + " VALUES ("
        + Write.list(
            write.columns(),
            column -> NEW + "." + ChangeDialect.slot(write.columns().indexOf(column)))
        + "); END FOR; END";
  }

  @Override
  public String update(Join rows, String assignments) {
    return "UPDATE " + joined(rows) + " SET " + assignments + " WHERE " + rows.where();
  }

  @Override
  public String delete(Join rows) {
    return "DELETE " + rows.table() + " FROM " + joined(rows) + " WHERE " + rows.where();
  }

  @Override
  public Conflict conflictOf(SQLException refusal) {
    return switch (refusal.getErrorCode()) {
      case 1062, 1586 -> Conflict.DUPLICATE;
      case 1216, 1217, 1451, 1452 -> Conflict.REFERENCE;
      default -> Conflict.NONE;
    };
  }
}
