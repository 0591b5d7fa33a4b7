package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.support.Deadline;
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
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * An open JDBC connection, with a deadline around whatever waits for the server. Several sinks can
 * take turns on it.
 */
public final class Session {
  private static final Logger log = LoggerFactory.getLogger(Session.class);
  private static final Duration SHORT_WAIT = Duration.ofSeconds(5);

  /** How long the server gets to hear that a statement is cancelled. */
  private static final Duration CANCEL_WAIT = Duration.ofMillis(500);

  private final Server server;
  private final Connection jdbc;
  private final NativeDialect dialect;
  private final SqlFailures failures;
  private final Deadline deadline;
  private final Duration shortWait;
  private final Transaction transaction = new Transaction(this);
  private final RowStore store = new RowStore();

  /** Who the server takes the session to work for; null if the user has named it. */
  private @Nullable Caller caller;

  private int depth;
  private volatile @Nullable Statement running;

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
      @Nullable Caller caller)
      throws SQLException {
    Duration timeout = server.writeTimeout();
    this.server = server;
    this.jdbc = jdbc;
    this.caller = caller;
    this.dialect = dialect;
    this.failures = failures;
    this.shortWait = Collections.min(List.of(timeout, SHORT_WAIT));
    // A driver's own timeout covers reads alone; a write into a full socket needs an abort.
    this.deadline = new Deadline(timeout, this::cancelAndAbort);
    try {
      run(
          () -> {
            setReadTimeout(timeout);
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

  /** The deadline comes first, and cancels. */
  private void setReadTimeout(Duration timeout) throws SQLException {
    try {
      jdbc.setNetworkTimeout(Runnable::run, (int) timeout.plusSeconds(2).toMillis());
    } catch (SQLFeatureNotSupportedException e) {
      log.debug("the driver has no network timeout; the deadline remains", e);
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

  public void workFor(String sink) throws SQLException {
    if (caller == null || caller.sink().equals(sink)) {
      return;
    }
    Caller next = Caller.of(sink);
    if (!caller.sink().equals(next.sink())) {
      run(() -> dialect.reintroduce(this, next));
      caller = next;
    }
  }

  /** Does the work under the deadline. Nested calls start it afresh, since they are progress. */
  public <V> V call(Call<V> work) throws SQLException {
    deadline.start();
    depth++;
    try {
      return work.call();
    } finally {
      if (--depth == 0) {
        deadline.stop();
      }
    }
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
    running = statement;
    try {
      return call(execution);
    } finally {
      running = null;
    }
  }

  /**
   * Executes a statement whose time grows with a table. It may outlast the deadline, for as long as
   * the server is seen to work on it.
   */
  public <V> V awaitLong(Statement statement, Call<V> execution) throws SQLException {
    long id = call(() -> dialect.sessionId(this));
    if (id == 0) {
      return await(statement, execution);
    }
    setReadTimeout(WorkWatch.LONGEST);
    try (var watch = new WorkWatch(server, id, () -> deadline.start(Duration.ZERO))) {
      return await(
          statement,
          () -> {
            deadline.start(WorkWatch.LONGEST);
            return execution.call();
          });
    } finally {
      deadline.stop();
      if (!jdbc.isClosed()) {
        setReadTimeout(server.writeTimeout());
      }
    }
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
    dialect.limitLockWaits(this, server.lockTimeout());
    try {
      V result = work.call();
      dialect.limitLockWaits(this, null);
      return result;
    } catch (SQLException e) {
      throw dialect.isLockTimeout(e)
          ? new SQLException(
              "another transaction held its lock for longer than lock-timeout ("
                  + Text.duration(server.lockTimeout())
                  + ")",
              e.getSQLState(),
              e.getErrorCode(),
              e)
          : e;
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
    return deadline.hasExpired()
        ? Hint.attach(
            new TransientException(
                "the database made " + deadline.explain("") + " (write-timeout)",
                failures.redaction().cause(failure)),
            Hint.TIMED_OUT)
        : failures.of("", failure, mayBeBadRecord);
  }

  public boolean isAlive() {
    deadline.start(shortWait);
    try {
      return jdbc.isValid((int) SHORT_WAIT.toSeconds()) && !deadline.hasExpired();
    } catch (SQLException e) {
      return false;
    } finally {
      deadline.stop();
    }
  }

  /** A link in an unknown state is dropped first, because a polite goodbye could hang. */
  public void close(boolean drop) {
    deadline.start(shortWait);
    if (drop) {
      abort();
    }
    try (deadline;
        jdbc) {
      // Some drivers commit on close.
      if (!jdbc.isClosed()) {
        jdbc.rollback();
      }
    } catch (SQLException | RuntimeException e) {
      log.debug("closing failed: {}", failures.redaction().mask(Text.reason(e)));
    }
  }

  /** A server that waits for a lock does not notice that the link is gone, and must be told. */
  private void cancelAndAbort() {
    Statement statement = running;
    Thread cancelling =
        Deadline.daemon(
            () -> {
              try {
                dialect.cancel(this, statement);
              } catch (SQLException | RuntimeException e) {
                log.debug("cancelling failed: {}", failures.redaction().mask(Text.reason(e)));
              }
            },
            "sinkpool-cancel");
    cancelling.start();
    try {
      cancelling.join(CANCEL_WAIT.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    abort();
  }

  private void abort() {
    try {
      jdbc.abort(Runnable::run);
    } catch (SQLException | RuntimeException e) {
      log.debug("aborting failed: {}", failures.redaction().mask(Text.reason(e)));
    }
  }
}
