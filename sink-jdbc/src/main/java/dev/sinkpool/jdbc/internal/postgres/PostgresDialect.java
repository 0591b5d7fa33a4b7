package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.api.Schema;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.database.TransactionConnection;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.session.NativeDialect;
import dev.sinkpool.jdbc.internal.session.RowWriter;
import dev.sinkpool.jdbc.internal.session.Session;
import dev.sinkpool.jdbc.internal.session.SessionLabel;
import dev.sinkpool.jdbc.internal.table.Column;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Literals;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import dev.sinkpool.jdbc.internal.writers.BatchWriter;
import dev.sinkpool.jdbc.internal.writers.UpdateOrInsertWriter;
import dev.sinkpool.jdbc.internal.writers.ValuesWriter;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** PostgreSQL 12 and later, through pgjdbc. */
public final class PostgresDialect implements NativeDialect, LoadDialect.Provider {

  @Override
  public Set<String> schemes() {
    return Set.of("postgresql");
  }

  @Override
  public boolean isProduct(String name) {
    return name.equals("PostgreSQL");
  }

  @Override
  public TableName.Case lowerCase() {
    return TableName.Case.LOWER_ASCII;
  }

  @Override
  public Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    String seconds = String.valueOf(connectTimeout.toSeconds() + 1);
    return Map.of(
        "connectTimeout",
        seconds,
        "socketTimeout",
        seconds,
        "tcpKeepAlive",
        "true",
        "prepareThreshold",
        "0", // a named statement would not survive PgBouncer
        "binaryTransferEnable",
        PostgresTypes.arrayOids());
  }

  @Override
  public Map<String, String> introduction(SessionLabel caller) {
    return Map.of("ApplicationName", caller.label());
  }

  /** The driver sets it outside any transaction, so no rollback undoes it. */
  @Override
  public void reintroduce(Session session, SessionLabel caller) throws SQLException {
    session.jdbc().setClientInfo("ApplicationName", caller.label());
  }

  @Override
  public SinkException.Reason reasonOf(SQLException failure) {
    return PostgresFailures.reasonOf(failure)
        .orElseGet(() -> NativeDialect.super.reasonOf(failure));
  }

  /**
   * Each takes a transaction id. Past 64 in one transaction, the snapshots of all sessions get
   * slower, and a standby that starts stays closed.
   */
  @Override
  public boolean hasCostlySavepoints() {
    return true;
  }

  @Override
  public boolean locksParents() {
    return false;
  }

  @Override
  public Limits limits() {
    return new Limits(false, true, true, true, Duration.ofDays(1), true);
  }

  @Override
  public Optional<Table> describe(Session session, TableName name) throws SQLException {
    return new PostgresCatalog(session).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new PostgresCatalog(session).version(table);
  }

  /** A view, and a table that hides rows, can look empty without being so. */
  @Override
  public String identity(Session session, Table table) throws SQLException {
    return String.join(
        "",
        session.query(
            "SELECT oid FROM pg_class WHERE oid = to_regclass(?) AND relkind IN ('r', 'p') AND NOT row_security_active(oid)",
            row -> row.getString(1),
            table.sql()));
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) throws SQLException {
    Table table = write.table();
    if (write.merges() && !table.isUnique(write.key())) {
      return new UpdateOrInsertWriter(session, write); // a view has no index to conflict on
    }
    boolean isPlain =
        !bulk
            || table.has(Table.Trait.SEES_STATEMENTS)
            || write.columns().isEmpty()
            || !isDriverVisible(session);
    Numbering numbering = Numbering.of(session, write).orElse(null);
    if (numbering != null) {
      return isPlain
          ? new BatchWriter(session, write, numbering.upsertOfOne())
          : new UnnestWriter(session, write, numbering::upsert);
    }
    if (isPlain) {
      return plainWriter(session, write);
    }
    // The driver does not read during COPY, so a trigger's notices would block it.
    boolean copyable =
        !table.has(Table.Trait.TRIGGERS)
            && !table.has(Table.Trait.NO_BULK_LOAD)
            && write.columns().stream()
                .allMatch(column -> column.type().scalar().kind() != Kind.OTHER);
    return switch (write.action()) {
      case INSERT -> copyable ? new CopyWriter(session, write) : new UnnestWriter(session, write);
      case INSERT_OR_IGNORE, UPSERT, INCREMENT ->
          copyable ? new CopyFirstWriter(session, write) : new UnnestWriter(session, write);
      case UPDATE -> new UpdateOrInsertWriter(session, write);
      case DELETE ->
          write.version() == null
                  && !table.has(Table.Trait.TRIGGERS)
                  && !table.has(Table.Trait.REFERENCED)
              ? new UnnestWriter(session, write)
              : plainWriter(session, write);
    };
  }

  @Override
  public Optional<RowWriter> writerWithDefaults(Session session, Write write) {
    return write.table().has(Table.Trait.SEES_STATEMENTS)
        ? Optional.empty()
        : Optional.of(
            new ValuesWriter(session, write, values -> PostgresSql.insert(write, values)));
  }

  private static RowWriter plainWriter(Session session, Write write) {
    if (write.action() == Write.Action.DELETE) {
      return BatchWriter.deleting(session, write);
    }
    return write.columns().isEmpty()
        ? BatchWriter.inserting(session, write)
        : new BatchWriter(
            session, write, PostgresSql.insert(write, "VALUES " + write.placeholders()));
  }

  /** The bulk paths need pgjdbc's own classes, which a child class loader may keep to itself. */
  private static boolean isDriverVisible(Session session) {
    try {
      return Class.forName("org.postgresql.core.BaseConnection").isInstance(session.jdbc());
    } catch (ClassNotFoundException e) {
      return false;
    }
  }

  /** As text of no stated type, the server reads a value as whatever its column is. */
  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    statement.setObject(index, Literals.of(value), Types.OTHER);
  }

  @Override
  public void bindNull(PreparedStatement statement, int index, ColumnType type)
      throws SQLException {
    statement.setNull(index, Types.OTHER);
  }

  @Override
  public boolean blamesCounter(SQLException failure, Table table, Column counted) {
    return PostgresFailures.blamesCounter(failure, table, counted);
  }

  @Override
  public boolean leavesCountersBehind() {
    return true;
  }

  @Override
  public void moveCounters(Session session, Table table, Map<String, Long> highest)
      throws SQLException {
    for (Map.Entry<String, Long> column : new TreeMap<>(highest).entrySet()) {
      Sequence sequence = Sequence.of(session, table, column.getKey()).orElse(null);
      if (sequence != null) {
        sequence
            .movePast(column.getValue())
            .ifPresent(
                obstacle ->
                    LogOnce.warn(
                        "table "
                            + table.name()
                            + ": records bring their own "
                            + column.getKey()
                            + ", and "
                            + obstacle
                            + "; call setval() before anything inserts without one"));
      }
    }
  }

  @Override
  public void limitReaders(Session session, TableName given, Table copy, @Nullable Table original)
      throws SQLException {
    new Scripts(session, original == null ? null : original.sql(), copy.sql()).barOtherReaders();
  }

  @Override
  public boolean hasDirtyReads() {
    return false;
  }

  @Override
  public void cancel(Session session, @Nullable Statement running) throws SQLException {
    if (isDriverVisible(session)) {
      CopyWriter.cancel(session);
    } else {
      NativeDialect.super.cancel(session, running);
    }
  }

  @Override
  public boolean sendsUntypedBytes() {
    return true;
  }

  /**
   * After a failed statement, PostgreSQL answers COMMIT by rolling back, and pgjdbc says nothing.
   */
  @Override
  public void beforeCommit(Session session) throws SQLException {
    if (!isDriverVisible(session) || CopyWriter.hasFailedTransaction(session)) {
      session.execute("SELECT 1");
    }
  }

  @Override
  public String transactionId(Session session) throws SQLException {
    return new PostgresTransactions(session).id();
  }

  @Override
  public TransactionConnection.Fate fateOf(Session asking, String transactionId)
      throws SQLException {
    return new PostgresTransactions(asking).fateOf(transactionId);
  }

  @Override
  public Optional<String> publicationOf(Session session, String table) throws SQLException {
    return session.texts(PostgresLoads.TREE + "SELECT pubname FROM publications", table).stream()
        .findFirst();
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case TEXT -> "text";
      case BYTES -> "bytea";
      case UUID -> "uuid";
      case DECIMAL ->
          field.precision() == 0 ? "numeric" : NativeDialect.super.typeName(field, isKey);
      case STRUCTURE -> "jsonb";
      case ARRAY ->
          switch (field.children().get(0).type()) {
            case ARRAY, STRUCTURE, OTHER -> "jsonb";
            default -> typeName(field.children().get(0), false) + "[]";
          };
      default -> NativeDialect.super.typeName(field, isKey);
    };
  }

  /** Each CASE gives the parameter the type of its column. */
  @Override
  public Optional<String> differsFrom(List<Column> columns) {
    return Optional.of(
        "NOT "
            + PostgresSql.areSame(
                Write.list(
                    columns, column -> "CASE WHEN false THEN NULL ELSE " + column.sql() + " END"),
                Write.list(
                    columns, column -> "CASE WHEN false THEN " + column.sql() + " ELSE ? END")));
  }

  @Override
  public LoadDialect loads(Session session) {
    return new PostgresLoads(session);
  }

  @Override
  public long sessionId(Session session) throws SQLException {
    return session.number("SELECT pg_backend_pid()");
  }

  @Override
  public Activity activityOf(Session asking, long sessionId) throws SQLException {
    return asking
        .query(
            "SELECT state LIKE 'idle%' FROM pg_stat_activity WHERE pid = " + sessionId,
            row -> row.getBoolean(1) ? Activity.IDLE : Activity.BUSY)
        .stream()
        .findFirst()
        .orElse(Activity.GONE);
  }

  @Override
  public void limitLockWaits(Session session, @Nullable Duration limit) throws SQLException {
    session.execute(
        "SET LOCAL lock_timeout TO "
            + (limit == null
                ? "DEFAULT"
                : Math.max(1, Math.min(Integer.MAX_VALUE, limit.toMillis()))));
  }

  @Override
  public boolean isLockTimeout(SQLException failure) {
    return "55P03".equals(failure.getSQLState());
  }

  @Override
  public String textType() {
    return "TEXT";
  }

  @Override
  public FailureKind classify(SQLException failure) {
    return PostgresFailures.classify(failure)
        .orElseGet(() -> NativeDialect.super.classify(failure));
  }
}
