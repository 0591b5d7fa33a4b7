package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.internal.table.RowStore;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Savepoint;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open JDBC connection, and the ways to run SQL on it, each under its {@link Watchdog}. Several
 * sinks can take turns on it.
 */
public final class Session {

  private final Server server;
  private final Connection jdbc;
  private final NativeDialect dialect;
  private final SqlFailures failures;
  private final Watchdog watchdog;
  private final Transaction transaction = new Transaction(this);
  private final RowStore store = new RowStore();

  /** Who the server takes the session to work for; null if the user has named it. */
  private @Nullable SessionLabel caller;

  private boolean limitsLockWaits;

  /** JDBC work with a result. */
  public interface Call<V> {
    V call() throws SQLException;
  }

  /** JDBC work without one. */
  public interface Step {
    void run() throws SQLException;
  }

  /** Reads the current row of a result. */
  public interface RowReader<V> {
    V read(ResultSet row) throws SQLException;
  }

  Session(
      Server server,
      Connection jdbc,
      NativeDialect dialect,
      SqlFailures failures,
      @Nullable SessionLabel caller)
      throws SQLException {
    Duration timeout = server.writeTimeout();
    this.server = server;
    this.jdbc = jdbc;
    this.caller = caller;
    this.dialect = dialect;
    this.failures = failures;
    this.watchdog = new Watchdog(this, jdbc, timeout, failures.redaction());
    try {
      run(
          () -> {
            watchdog.setReadTimeout(timeout);
            dialect.prepare(jdbc);
            if (server.isolation() != Connection.TRANSACTION_NONE) {
              jdbc.setTransactionIsolation(server.isolation());
            }
            requireIsolation();
            jdbc.setAutoCommit(false);
          });
    } catch (SQLException | RuntimeException e) {
      close(true);
      throw e;
    }
  }

  /** A ledger that showed what a twin has not committed would get records skipped. */
  private void requireIsolation() throws SQLException {
    if (dialect.hasDirtyReads()
        && jdbc.getTransactionIsolation() == Connection.TRANSACTION_READ_UNCOMMITTED) {
      jdbc.setTransactionIsolation(Connection.TRANSACTION_READ_COMMITTED);
    }
  }

  public Server server() {
    return server;
  }

  public Connection jdbc() {
    return jdbc;
  }

  public NativeDialect dialect() {
    return dialect;
  }

  public Transaction transaction() {
    return transaction;
  }

  /** The rows between two flushes. The sinks share it, so that idle ones hold no memory. */
  public RowStore store() {
    return store;
  }

  public void workFor(String application, String sink) throws SQLException {
    if (caller == null || caller.sink().equals(sink)) {
      return;
    }
    SessionLabel next = SessionLabel.of(application, sink);
    if (!caller.sink().equals(next.sink())) {
      run(() -> dialect.reintroduce(this, next));
      caller = next;
    }
  }

  /** Does the work under the deadline. Nested calls start it afresh, since they are progress. */
  public <V> V call(Call<V> work) throws SQLException {
    return watchdog.call(work);
  }

  public void run(Step work) throws SQLException {
    var unused =
        call(
            () -> {
              work.run();
              return true;
            });
  }

  /** Executes a statement under the deadline, which cancels it on the server if it strikes. */
  public <V> V await(Statement statement, Call<V> execution) throws SQLException {
    return watchdog.await(statement, execution);
  }

  /**
   * Executes a statement whose time grows with a table. It may outlast the deadline, for as long as
   * the server is seen to work on it.
   */
  public <V> V awaitLong(Statement statement, Call<V> execution) throws SQLException {
    return watchdog.awaitLong(statement, execution);
  }

  /** The same for SQL without parameters. */
  public void executeLong(String sql) throws SQLException {
    try (Statement statement = jdbc.createStatement()) {
      awaitLong(statement, () -> statement.execute(sql));
    }
  }

  /** The same for a query that gives one number. */
  public long numberLong(String sql) throws SQLException {
    try (Statement statement = jdbc.createStatement()) {
      return rows(awaitLong(statement, () -> statement.executeQuery(sql)), row -> row.getLong(1))
          .get(0);
    }
  }

  /** Does work that locks tables, and gives up on a lock before others have queued for long. */
  public <V> V callLocking(Call<V> work) throws SQLException {
    return callLocking(server.lockTimeout(), "lock-timeout", work);
  }

  /** The same with another limit, which has that name. Within such work, the outer limit holds. */
  public <V> V callLocking(Duration limit, String name, Call<V> work) throws SQLException {
    if (limitsLockWaits) {
      return work.call();
    }
    dialect.limitLockWaits(this, limit);
    limitsLockWaits = true;
    try {
      V result = work.call();
      dialect.limitLockWaits(this, null);
      return result;
    } catch (SQLException e) {
      throw dialect.isLockTimeout(e)
          ? new SQLException(
              "another transaction held its lock for longer than "
                  + name
                  + " ("
                  + Text.duration(limit)
                  + ")",
              e.getSQLState(),
              e.getErrorCode(),
              e)
          : e;
    } finally {
      limitsLockWaits = false;
    }
  }

  public void locking(Step work) throws SQLException {
    var unused =
        callLocking(
            () -> {
              work.run();
              return true;
            });
  }

  public boolean hasSavepoints() throws SQLException {
    return jdbc.getMetaData().supportsSavepoints();
  }

  /** Frees a savepoint, where the database does not do so by itself. */
  public void release(Savepoint savepoint) throws SQLException {
    try {
      run(() -> jdbc.releaseSavepoint(savepoint));
    } catch (SQLException e) {
      // Some databases free it at commit, and some when they roll back to it.
      if (!(e instanceof SQLFeatureNotSupportedException)
          && !(e.getSQLState() + e.getMessage()).contains("3B001")) {
        throw e;
      }
    }
  }

  /** Runs SQL that has no parameters, even if a quoted name holds a question mark or a brace. */
  public void execute(String sql) throws SQLException {
    try (Statement statement = jdbc.createStatement()) {
      await(statement, () -> statement.execute(sql));
    }
  }

  public void update(String sql, String... parameters) throws SQLException {
    try (PreparedStatement statement = prepare(sql, parameters)) {
      await(statement, statement::executeUpdate);
    }
  }

  public <V> List<V> query(String sql, RowReader<V> reader, @Nullable String... parameters)
      throws SQLException {
    try (PreparedStatement statement = prepare(sql, parameters)) {
      return rows(await(statement, statement::executeQuery), reader);
    }
  }

  /** The first column of each row, as text. */
  public List<String> texts(String sql, String... parameters) throws SQLException {
    return query(sql, row -> row.getString(1), parameters);
  }

  /** The one number that a query gives. */
  public long number(String sql, String... parameters) throws SQLException {
    return query(sql, row -> row.getLong(1), parameters).get(0);
  }

  /** Reads a result to its end, and closes it. */
  public static <V> List<V> rows(ResultSet result, RowReader<V> reader) throws SQLException {
    try (result) {
      List<V> rows = new ArrayList<>();
      while (result.next()) {
        rows.add(reader.read(result));
      }
      return rows;
    }
  }

  private PreparedStatement prepare(String sql, @Nullable String... parameters)
      throws SQLException {
    PreparedStatement statement = jdbc.prepareStatement(sql);
    for (int i = 0; i < parameters.length; i++) {
      statement.setString(i + 1, parameters[i]);
    }
    return statement;
  }

  /** Whether the server refused what was written, and the session can go on. */
  public boolean isRefusal(SQLException failure) {
    return translate(failure, true) instanceof BadRecordException;
  }

  public SinkException translate(SQLException failure, boolean mayBeBadRecord) {
    return watchdog.hasExpired()
        ? watchdog.timedOut(failure)
        : failures.of("", failure, mayBeBadRecord);
  }

  /** Does work in which no record can be at fault, and throws its failure as one of Sinkpool's. */
  public <V> V translating(Call<V> work) {
    try {
      return work.call();
    } catch (SQLException e) {
      throw translate(e, false);
    }
  }

  public void runTranslating(Step work) {
    var unused =
        translating(
            () -> {
              work.run();
              return true;
            });
  }

  /** The same, with all of the work under the deadline. */
  public <V> V callTranslating(Call<V> work) {
    return translating(() -> call(work));
  }

  /** Cancels the running statement and drops the link. Any thread may call it. */
  public void cancel() {
    watchdog.expire();
  }

  /** A wait for other users of the database, which {@link #cancel} ends. */
  public void pause(Duration length) {
    watchdog.pause(length);
  }

  public boolean isAlive() {
    return watchdog.isAlive();
  }

  /** A link in an unknown state is dropped first, because a polite goodbye could hang. */
  public void close(boolean drop) {
    watchdog.close(drop);
  }
}
