package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.TransactionConnection;
import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.StandardTypes;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A dialect with the abilities that stay out of the public interface: metadata and bulk paths. */
public interface NativeDialect extends Dialect {

  /** The driver properties that it needs. The user's own win. */
  default Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    return Map.of();
  }

  /** The driver properties that tell the server who is calling. */
  default Map<String, String> introduction(Caller caller) {
    return Map.of();
  }

  /** Tells the server that another sink has taken the session over, if that can be done. */
  default void reintroduce(Session session, Caller caller) throws SQLException {}

  /** What a failure says of the next attempt, beyond its kind. */
  default Optional<Hint> hint(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    return state.startsWith("28")
        ? Optional.of(Hint.LOGIN_REFUSED)
        : state.equals("57014") || failure instanceof SQLTimeoutException
            ? Optional.of(Hint.TIMED_OUT)
            : Optional.empty();
  }

  /** Whether a transaction with many savepoints harms the server's other users. */
  default boolean hasCostlySavepoints() {
    return false;
  }

  /** Whether a new row keeps others from updating the rows that its foreign keys name. */
  default boolean locksParents() {
    return true;
  }

  Limits limits();

  Optional<Table> describe(Session session, TableName name) throws SQLException;

  /** A cheap text that changes whenever the table's description does. */
  String version(Session session, Table table) throws SQLException;

  /**
   * A word that tells the table from an earlier one of its name; empty if there is none. A table
   * that is restored or rebuilt may get another too.
   */
  default String identity(Session session, Table table) throws SQLException {
    return "";
  }

  /** The fastest correct writer, or without bulk the plainest. */
  RowWriter writer(Session session, Write write, boolean bulk) throws SQLException;

  /**
   * Whether stale metadata could garble values, so that the version must be checked again at
   * commit.
   */
  default boolean sendsUntypedBytes() {
    return false;
  }

  /**
   * A writer for inserts in which {@link Write#DEFAULT} stands for some values, if there is one.
   */
  default Optional<RowWriter> writerWithDefaults(Session session, Write write) throws SQLException {
    return Optional.empty();
  }

  /** Whether a refusal is about a number that the table itself gave out in this column. */
  default boolean blamesCounter(SQLException failure, Table table, Column counted) {
    return false;
  }

  /**
   * Whether a counter ignores the numbers that records bring, so that {@link #moveCounters} is due.
   */
  default boolean leavesCountersBehind() {
    return false;
  }

  /** Moves the counters of these columns past those numbers. */
  default void moveCounters(Session session, Table table, Map<String, Long> highest)
      throws SQLException {}

  /**
   * Keeps those who cannot read a table from reading another, unless that was granted on purpose.
   *
   * @param given the other's name as the user gave it
   * @param original null if there is no such table, so that nobody can read it
   */
  default void limitReaders(Session session, TableName given, Table copy, @Nullable Table original)
      throws SQLException {}

  /** Whether READ UNCOMMITTED means what it says. */
  default boolean hasDirtyReads() {
    return true;
  }

  /** Tells the server, from another thread, to stop what the session is waiting for. */
  default void cancel(Session session, @Nullable Statement running) throws SQLException {
    if (running != null) {
      running.cancel();
    }
  }

  /** Throws if COMMIT would not commit. */
  default void beforeCommit(Session session) throws SQLException {}

  /** See {@link TransactionConnection#transactionId}. */
  default String transactionId(Session session) throws SQLException {
    return "";
  }

  /** See {@link TransactionConnection#fateOf}. */
  default TransactionConnection.Fate fateOf(Session asking, String transactionId)
      throws SQLException {
    return TransactionConnection.Fate.UNKNOWN;
  }

  /** The publication that would send a new table's rows to subscribers who lack the table. */
  default Optional<String> publicationOf(Session session, String table) throws SQLException {
    return Optional.empty();
  }

  /** The type of a new column for a field, whose own type is not {@code OTHER}. */
  default String typeName(Schema.Field field, boolean isKey) {
    return StandardTypes.nameOf(field, isKey);
  }

  /** What follows a new column's type. */
  default String nullability(String typeName, boolean nullable) {
    return nullable ? "" : " NOT NULL";
  }

  /**
   * A condition that a row differs from the values of these columns, with a parameter for each;
   * nothing where an update to the same values does no harm.
   */
  default Optional<String> differsFrom(List<Column> columns) {
    return Optional.empty();
  }

  /** What a load needs of this database. */
  default LoadDialect loads(Session session) {
    return () -> session;
  }

  /** What a session of the server is doing. */
  enum Activity {
    GONE,
    IDLE,
    BUSY
  }

  /** The number by which other sessions can ask after this one; 0 if they cannot. */
  default long sessionId(Session session) throws SQLException {
    return 0;
  }

  default Activity activityOf(Session asking, long sessionId) throws SQLException {
    return Activity.GONE;
  }

  /** Limits the waits for locks on tables; with null, as far as the server does by itself. */
  default void limitLockWaits(Session session, @Nullable Duration limit) throws SQLException {}

  default boolean isLockTimeout(SQLException failure) {
    return false;
  }

  /**
   * Whether a row can be locked by SELECT FOR UPDATE. Otherwise an UPDATE that changes nothing does
   * it.
   */
  default boolean locksBySelect() {
    return true;
  }

  /** The type of the ledger's text columns. */
  default String textType() {
    return "VARCHAR(4000)";
  }

  /** What follows the ledger's column list. */
  default String ledgerOptions() {
    return "";
  }

  default void bindNull(PreparedStatement statement, int index, ColumnType type)
      throws SQLException {
    statement.setNull(index, type.code());
  }

  /** Sets a parameter from a row's value. */
  default void set(PreparedStatement statement, int index, @Nullable Object value, ColumnType type)
      throws SQLException {
    if (value == null) {
      bindNull(statement, index, type);
    } else {
      bind(statement, index, value, type.name());
    }
  }

  /**
   * What follows the type of a text in a new table's key, so that different texts stay different
   * keys.
   */
  default String keyCollation(Session session) throws SQLException {
    return "";
  }
}
