package dev.sinkpool.jdbc.internal.embedded;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.Schema;
import dev.sinkpool.jdbc.internal.load.LoadDialect;
import dev.sinkpool.jdbc.internal.log.LogOnce;
import dev.sinkpool.jdbc.internal.session.FailureKind;
import dev.sinkpool.jdbc.internal.session.Session;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** H2 2.x. */
public final class H2Dialect extends EmbeddedDialect implements LoadDialect.Provider {
  /**
   * From org.h2.api.ErrorCode: a broken link, a closed or exclusively held database, a concurrent
   * update.
   */
  private static final Set<Integer> TRANSIENT = Set.of(90067, 90098, 90121, 90020, 90135, 90131);

  /** From the same class: bad hex digits, and a trigger that threw. */
  private static final Set<Integer> BAD_RECORD = Set.of(90003, 90004, 90044);

  private static final int ADMIN_RIGHTS_REQUIRED = 90040;

  @Override
  public Set<String> schemes() {
    return Set.of("h2");
  }

  /** Spark 3.5 cannot read H2's timestamp with a zone. */
  @Override
  public boolean showsInstantsToSpark() {
    return false;
  }

  /** H2's client ignores both {@code setNetworkTimeout} and {@code abort}, whatever the dialect. */
  @Override
  public Map<String, String> timeoutProperties(String url, Duration timeout) {
    return url.matches("(?is)jdbc:h2:(tcp|ssl):(?!.*NETWORK_TIMEOUT).*")
        ? Map.of("NETWORK_TIMEOUT", String.valueOf(timeout.toMillis()))
        : Map.of();
  }

  /** By default H2 writes a commit to its file up to half a second after it has returned. */
  @Override
  public void prepare(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      Map<String, String> settings = new HashMap<>();
      Session.rows(
          statement.executeQuery(
              "SELECT SETTING_NAME, SETTING_VALUE FROM INFORMATION_SCHEMA.SETTINGS"),
          row -> settings.put(row.getString(1), row.getString(2)));
      if (connection.getMetaData().getURL().contains("mem:")) {
        if (!"-1".equals(settings.get("DB_CLOSE_DELAY")) && isAlone(statement)) {
          throw new SQLException(
              "H2 would drop this in-memory database, with all that is written, when its idle connections are closed; add ;DB_CLOSE_DELAY=-1 to the URL");
        }
      } else if (!"0".equals(settings.get("WRITE_DELAY"))) {
        statement.execute("SET WRITE_DELAY 0");
      }
    } catch (SQLException e) {
      if (e.getErrorCode() != ADMIN_RIGHTS_REQUIRED) {
        throw e;
      }
      LogOnce.warn(
          "H2 can lose its last commits in a crash, unless an administrator has run SET WRITE_DELAY 0");
    }
  }

  private static boolean isAlone(Statement statement) throws SQLException {
    return Session.rows(
                statement.executeQuery("SELECT 1 FROM INFORMATION_SCHEMA.SESSIONS"), row -> true)
            .size()
        == 1;
  }

  @Override
  protected Optional<String> upsertSql(String table, List<String> columns, List<String> key) {
    return Optional.of(
        String.format(
            "MERGE INTO %s (%s) KEY (%s) VALUES (%s)",
            table,
            String.join(", ", columns),
            String.join(", ", key),
            String.join(", ", Collections.nCopies(columns.size(), "?"))));
  }

  @Override
  public void bind(PreparedStatement statement, int index, Object value, String typeName)
      throws SQLException {
    // H2 takes a string as a JSON string, and bytes as JSON text.
    super.bind(
        statement,
        index,
        typeName.equals("JSON") ? value.toString().getBytes(UTF_8) : value,
        typeName);
  }

  @Override
  public String typeName(Schema.Field field, boolean isKey) {
    return switch (field.type()) {
      case TEXT -> "VARCHAR";
      case BYTES -> "VARBINARY";
      case TIME -> "TIME(6)";
      case ARRAY, STRUCTURE -> "JSON";
      default -> super.typeName(field, isKey);
    };
  }

  @Override
  public LoadDialect loads(Session session) {
    return new H2Staging(session);
  }

  @Override
  public long sessionId(Session session) throws SQLException {
    return session.number("SELECT SESSION_ID()");
  }

  /** Only an administrator sees the sessions of others. */
  @Override
  public Activity activityOf(Session asking, long sessionId) throws SQLException {
    return asking
        .query(
            "SELECT EXECUTING_STATEMENT IS NULL FROM INFORMATION_SCHEMA.SESSIONS WHERE SESSION_ID = "
                + sessionId,
            row -> row.getBoolean(1) ? Activity.IDLE : Activity.BUSY)
        .stream()
        .findFirst()
        .orElse(Activity.GONE);
  }

  @Override
  public FailureKind classify(SQLException failure) {
    if (TRANSIENT.contains(failure.getErrorCode())) {
      return FailureKind.TRANSIENT;
    }
    return BAD_RECORD.contains(failure.getErrorCode())
        ? FailureKind.BAD_RECORD
        : super.classify(failure);
  }
}
