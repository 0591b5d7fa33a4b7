package dev.sinkpool.jdbc.internal.postgres;

import dev.sinkpool.jdbc.internal.NativeDialect;
import dev.sinkpool.jdbc.internal.RowWriter;
import dev.sinkpool.jdbc.internal.Session;
import dev.sinkpool.jdbc.internal.generic.BatchWriter;
import dev.sinkpool.jdbc.internal.generic.UpdateOrInsertWriter;
import dev.sinkpool.jdbc.internal.table.ColumnType;
import dev.sinkpool.jdbc.internal.table.Kind;
import dev.sinkpool.jdbc.internal.table.Limits;
import dev.sinkpool.jdbc.internal.table.Table;
import dev.sinkpool.jdbc.internal.table.TableName;
import dev.sinkpool.jdbc.internal.table.Write;
import java.io.IOException;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Types;
import java.time.Duration;
import java.util.Map;
import java.util.regex.Pattern;

/** PostgreSQL 12 and later, through pgjdbc. */
public final class PostgresDialect implements NativeDialect {
  private static final long serialVersionUID = 1L;

  /**
   * From the manual's appendix of error codes: out of resources, operator intervention, I/O, locks,
   * a standby.
   */
  private static final Pattern TRANSIENT =
      Pattern.compile("53...|57P0[1235]|57014|58...|55P03|55006|25006|25P0[34]");

  /** Raised by PL/pgSQL, one key twice in a statement, and a value too large to index or parse. */
  private static final Pattern BAD_RECORD = Pattern.compile("P000[1-4]|21000|5400[01]");

  /** PgBouncer answers everything with "protocol violation". */
  private static final Pattern POOLER_REFUSAL =
      Pattern.compile("authentication failed|no such (user|database)|login rejected");

  @Override
  public Map<String, String> driverProperties(Duration connectTimeout) {
    String seconds = String.valueOf(connectTimeout.toSeconds() + 1);
    return Map.of(
        "ApplicationName",
        "sinkpool",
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
  public Limits limits() {
    return new Limits(false, true);
  }

  @Override
  public Table describe(Session session, TableName name) throws SQLException {
    return new PostgresCatalog(session).describe(name);
  }

  @Override
  public String version(Session session, Table table) throws SQLException {
    return new PostgresCatalog(session).version(table);
  }

  @Override
  public RowWriter writer(Session session, Write write, boolean bulk) {
    Table table = write.table();
    if (!write.key().isEmpty()
        && write.action() != Write.Action.DELETE
        && !table.isUnique(write.key())) {
      return new UpdateOrInsertWriter(session, write); // a view has no index to conflict on
    }
    if (!bulk || write.columns().isEmpty() || !isDriverVisible(session)) {
      return plainWriter(session, write);
    }
    boolean copyable =
        !table.has(Table.Trait.NO_BULK_LOAD)
            && write.columns().stream()
                .allMatch(column -> column.type().scalar().kind() != Kind.OTHER);
    return switch (write.action()) {
      case INSERT -> copyable ? new CopyWriter(session, write) : new UnnestWriter(session, write);
      case INSERT_OR_IGNORE, UPSERT ->
          copyable && !table.has(Table.Trait.TRIGGERS)
              ? new CopyFirstWriter(session, write)
              : new UnnestWriter(session, write);
      case DELETE ->
          write.version() == null ? new UnnestWriter(session, write) : plainWriter(session, write);
    };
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
    statement.setObject(index, PostgresSql.literal(value), Types.OTHER);
  }

  @Override
  public void bindNull(PreparedStatement statement, int index, ColumnType type)
      throws SQLException {
    statement.setNull(index, Types.OTHER);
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
  public String textType() {
    return "TEXT";
  }

  @Override
  public Failure classify(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    String message = String.valueOf(failure.getMessage());
    if (TRANSIENT.matcher(state).matches()) {
      return Failure.TRANSIENT;
    }
    if (BAD_RECORD.matcher(state).matches()
        || (state.equals("42501") && message.contains("row-level security policy"))) {
      return Failure.BAD_RECORD;
    }
    // pgjdbc gives 08004 for a missing password or missing TLS.
    if (state.equals("08004")
        || (state.equals("08P01") && POOLER_REFUSAL.matcher(message).find())) {
      return Failure.FATAL;
    }
    return failure.getCause() instanceof IOException
        ? Failure.TRANSIENT
        : NativeDialect.super.classify(failure);
  }
}
