package dev.sinkpool.jdbc.internal.mysql;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.session.NativeDialect;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.session.SessionLabel;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.writers.BatchWriter;
import dev.sinkpool.jdbc.internal.writers.UpdateOrInsertWriter;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** MySQL 8 and MariaDB 10.6 and later. */
public final class MySqlDialect implements NativeDialect, LoadDialect.Provider {

  /** Server error numbers. Many share the SQLSTATE HY000 or 42000, which says nothing. */
  private static final Set<Integer> TRANSIENT =
      Set.of(
          1040, 1203, 1226, // too many connections
          1047, 1053, 1317, 1927, 1969, 3024, 4031, // not ready, shutting down, killed, timed out
          1020, 1205, 3572, 1213,
          1412, // a concurrent change, a lock timeout, a deadlock, an altered table
          1021, 1114, // the disk is full
          1290, 1792, 1836); // read-only, as during a failover

  private static final Set<Integer> BAD_RECORD =
      Set.of(
          1118, 1265, 1366, 1364, // too large, truncated, an incorrect value, no default
          1369, 1526, 3819, 4025, // a view's check option, no partition, a check constraint
          1643, 1644); // SIGNAL, from a trigger

  private static final int ILLEGAL_MIX_OF_COLLATIONS = 1267;

  @Override
  public Set<String> schemes() {
    return Set.of("mysql", "mariadb");
  }

  /** MariaDB's driver stands in for Connector/J. */
  @Override
  public Optional<String> standInUrl(String url) {
    return url.startsWith("jdbc:mysql:")
        ? Optional.of(url.replaceFirst("mysql", "mariadb"))
        : Optional.empty();
  }

  /** Connector/J uses TLS where the server has it, and MySQL's default login depends on that. */
  @Override
  public Connection connectStandIn(Login standIn, String url, Properties given)
      throws SQLException {
    if (!(url + given.keySet()).matches("(?is).*(sslMode|useSSL).*")) {
      Properties preferred = (Properties) given.clone();
      preferred.setProperty("sslMode", "trust");
      try {
        return standIn.connect(url, preferred);
      } catch (SQLException e) {
        if (!Text.reason(e).contains("ssl not enabled")) {
          throw e;
        }
      }
    }
    return standIn.connect(url.replaceFirst("(?i)sslMode=PREFERRED", "sslMode=trust"), given);
  }

  @Override
  public Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    String millis = String.valueOf(connectTimeout.toMillis());
    return Map.of(
        "connectTimeout",
        millis,
        "socketTimeout",
        millis,
        "allowLoadLocalInfileInPath",
        LocalInfile.NOWHERE);
  }

  /**
   * Strict mode refuses what would be truncated, and an id of 0 stays 0. In UTC, TIMESTAMP columns
   * have no skipped hours.
   */
  @Override
  public void prepare(Connection connection) throws SQLException {
    LocalInfile.forbidFiles(connection);
    try (Statement statement = connection.createStatement()) {
      statement.execute(
          "SET time_zone = '+00:00', sql_mode = CONCAT_WS(',', NULLIF(REPLACE(@@sql_mode, 'EMPTY_STRING_IS_NULL', ''), ''), 'STRICT_ALL_TABLES', 'NO_AUTO_VALUE_ON_ZERO')");
    }
  }

  /** Attributes cannot be changed later, so they name the sink that the session was opened for. */
  @Override
  public Map<String, String> introduction(SessionLabel caller) {
    return Map.of(
        "connectionAttributes",
        ("program_name:sinkpool " + caller.application()).strip()
            + (caller.sink().isEmpty() ? "" : ",opened_for_sink:" + caller.sink()));
  }

  @Override
  public SinkException.Reason reasonOf(SQLException failure) {
    return switch (failure.getErrorCode()) {
      case 1040, 1203, 1226 -> SinkException.Reason.SERVER_FULL;
      case 1969, 3024 -> SinkException.Reason.TIMED_OUT;
      default -> NativeDialect.super.reasonOf(failure);
    };
  }

  @Override
  public Limits limits() {
    return new Limits(true, false, false, false, Duration.ofHours(839).minusNanos(1), true);
  }

  @Override
  public Optional<Table> describe(Session session, TableName name) throws SQLException {
    return new MySqlCatalog(session).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new MySqlCatalog(session).version(table);
  }

  @Override
  public String identity(Session session, Table table) throws SQLException {
    return String.join(
        "",
        session.query(
            "SELECT UNIX_TIMESTAMP(create_time) FROM information_schema.tables WHERE table_schema = ? AND table_name = ? AND engine IS NOT NULL AND create_time IS NOT NULL",
            row -> row.getString(1),
            requireNonNull(table.name().schema()),
            table.name().name()));
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) throws SQLException {
    if (write.action() == Write.Action.DELETE) {
      return BatchWriter.deleting(session, write);
    }
    if (write.merges() && write.hasKey() && !takesOnDuplicateKey(write)) {
      return new UpdateOrInsertWriter(session, write);
    }
    Column counter = write.wastedCounter().orElse(null);
    if (counter != null && NumberingWriter.mayGive(session, write.table(), counter)) {
      return new NumberingWriter(session, write, counter, bulk);
    }
    MultiRowWriter statements = new MultiRowWriter(session, write, bulk);
    return bulk && LoadDataWriter.canServe(session, write)
        ? new LoadDataWriter(session, write, statements)
        : statements;
  }

  /**
   * The clause needs an index that shows, and adds a version to a row's history even where it
   * leaves the row alone.
   */
  private static boolean takesOnDuplicateKey(Write write) {
    Table table = write.table();
    return table.isUnique(write.key())
        && !table.has(Table.Trait.NO_BULK_LOAD)
        && !(table.has(Table.Trait.HISTORY)
            && (write.version() != null || write.updated().isEmpty()));
  }

  @Override
  public Optional<RowWriter> writerWithDefaults(Session session, Write write) throws SQLException {
    return Optional.of(new MultiRowWriter(session, write, true));
  }

  /**
   * A counter at its limit gives a range error in MariaDB, and repeats its last number in MySQL.
   */
  @Override
  public boolean blamesCounter(SQLException failure, Table table, Column counted) {
    return failure.getErrorCode() == 167
        || (failure.getErrorCode() == 1062
            && table.primaryKey().equals(List.of(counted.name()))
            && Text.reason(failure)
                .matches(".* for key '(" + Pattern.quote(table.name().name()) + "\\.)?PRIMARY'"));
  }

  /** Times go as text, because the drivers differ in which zone they would apply. */
  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    // MariaDB's driver asks each of its codecs about a value for setObject, which is slow.
    if (value instanceof Long whole) {
      statement.setLong(index, whole);
    } else if (value instanceof Float || value instanceof Double) {
      statement.setDouble(index, ((Number) value).doubleValue());
    } else if (value instanceof Number || value instanceof byte[]) {
      statement.setObject(index, value);
    } else {
      statement.setString(index, text(value));
    }
  }

  /** A value as the server parses it. */
  static String text(Object value) {
    if (value instanceof Instant instant) {
      return text(LocalDateTime.ofInstant(instant, ZoneOffset.UTC));
    }
    if (value instanceof LocalDateTime local) {
      return local.toLocalDate() + " " + local.toLocalTime();
    }
    if (value instanceof BigDecimal number) {
      return number.toPlainString();
    }
    // The server reads a double, and the shortest text of the largest float is above it.
    return value instanceof Float single ? String.valueOf(single.doubleValue()) : value.toString();
  }

  /** A key is compared byte for byte, as Spark compares it. */
  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case BYTE -> "TINYINT";
      case FLOAT -> "FLOAT";
      case TEXT -> isKey ? "VARCHAR(255) CHARACTER SET utf8mb4" : "LONGTEXT CHARACTER SET utf8mb4";
      case BYTES -> isKey ? "VARBINARY(255)" : "LONGBLOB";
      case TIME -> "TIME(6)";
      case LOCAL_TIMESTAMP -> "DATETIME(6)";
      case INSTANT -> "TIMESTAMP(6)";
      case ARRAY, STRUCTURE -> "JSON";
      default -> NativeDialect.super.typeName(field, isKey);
    };
  }

  /** Left to itself, an older server makes a timestamp NOT NULL, and sets it at every update. */
  @Override
  public String nullability(String typeName, boolean nullable) {
    return nullable || typeName.startsWith("TIMESTAMP") ? " NULL" : " NOT NULL";
  }

  /**
   * MariaDB knows MySQL's name too, but may take it for the last resort, which ignores spaces at
   * the end.
   */
  @Override
  public String keyCollation(Session session) throws SQLException {
    return " COLLATE "
        + session
            .query(
                "SELECT collation_name FROM information_schema.collations WHERE collation_name IN ('utf8mb4_nopad_bin', 'utf8mb4_0900_bin') ORDER BY 1 DESC",
                row -> row.getString(1))
            .stream()
            .findFirst()
            .orElse("utf8mb4_bin");
  }

  /** A grant on a database covers all of its tables, and cannot be revoked for one. */
  @Override
  public void limitReaders(Session session, TableName given, Table copy, @Nullable Table original) {
    if (original != null
        && given.schema() == null
        && !Objects.equals(copy.name().schema(), original.name().schema())) {
      throw new FatalException(
          "the dead letters of "
              + original.name()
              + " would go to "
              + copy.name()
              + ", whose database may have other readers; name the database in dead-letter-table");
    }
  }

  @Override
  public LoadDialect loads(Session session) {
    return new MySqlLoads(session);
  }

  @Override
  public long sessionId(Session session) throws SQLException {
    return session.number("SELECT CONNECTION_ID()");
  }

  @Override
  public Activity activityOf(Session asking, long sessionId) throws SQLException {
    return asking
        .query(
            "SELECT command = 'Sleep' FROM information_schema.processlist WHERE id = " + sessionId,
            row -> row.getBoolean(1) ? Activity.IDLE : Activity.BUSY)
        .stream()
        .findFirst()
        .orElse(Activity.GONE);
  }

  /** The server counts in whole seconds. */
  @Override
  public void limitLockWaits(Session session, @Nullable Duration limit) throws SQLException {
    session.execute(
        "SET SESSION lock_wait_timeout = "
            + (limit == null ? "DEFAULT" : Math.max(1, limit.toSeconds())));
    // Others queue for the rows that a statement has locked, while it waits for one more.
    if (!session.texts("SHOW VARIABLES LIKE 'innodb_lock_wait_timeout'").isEmpty()) {
      session.execute(
          "SET @sinkpool_row_wait = CAST(COALESCE(@sinkpool_row_wait, @@innodb_lock_wait_timeout) AS SIGNED)");
      session.execute(
          "SET SESSION innodb_lock_wait_timeout = "
              + (limit == null ? "@sinkpool_row_wait" : "@@lock_wait_timeout"));
    }
  }

  @Override
  public boolean isLockTimeout(SQLException failure) {
    return failure.getErrorCode() == 1205 || failure.getErrorCode() == 3572;
  }

  @Override
  public String textType() {
    return "TEXT";
  }

  @Override
  public String ledgerOptions() {
    return " ENGINE = InnoDB CHARACTER SET utf8mb4";
  }

  @Override
  public FailureKind classify(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    // A trigger's SIGNAL can have any number.
    if (state.startsWith("45") || BAD_RECORD.contains(failure.getErrorCode())) {
      return FailureKind.BAD_RECORD;
    }
    // A key that its column's character set cannot hold fails so when it is looked for.
    if (failure.getErrorCode() == ILLEGAL_MIX_OF_COLLATIONS
        && Text.reason(failure).endsWith("COERCIBLE) for operation '='")) {
      return FailureKind.BAD_RECORD;
    }
    if (TRANSIENT.contains(failure.getErrorCode())) {
      return FailureKind.TRANSIENT;
    }
    // MariaDB's driver throws its "transient" exception for any SQLSTATE that it does not know.
    return NativeDialect.super.classify(
        failure.getErrorCode() > 0 ? new SQLException("", state) : failure);
  }
}
