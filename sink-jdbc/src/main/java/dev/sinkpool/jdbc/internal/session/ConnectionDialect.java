package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.SinkException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How a database's sessions are opened, watched and stopped, and what their failures mean. */
public interface ConnectionDialect {
  /** What a session of the server is doing. */
  enum Activity {
    GONE,
    IDLE,
    BUSY
  }

  /** The driver properties that it needs. The user's own win. */
  default Map<String, String> driverProperties(Duration connectTimeout, Duration writeTimeout) {
    return Map.of();
  }

  /** The driver properties that tell the server who is calling. */
  default Map<String, String> introduction(SessionLabel caller) {
    return Map.of();
  }

  /** Tells the server that another sink has taken the session over, if that can be done. */
  default void reintroduce(Session session, SessionLabel caller) throws SQLException {}

  /** Sets up a new connection. */
  default void prepare(Connection connection) throws SQLException {}

  default FailureKind classify(SQLException failure) {
    return FailureKind.bySqlState(failure);
  }

  /** What a failure says of the next attempt, beyond its kind. */
  default SinkException.Reason reasonOf(SQLException failure) {
    String state = String.valueOf(failure.getSQLState());
    return state.startsWith("28")
        ? SinkException.Reason.LOGIN_REFUSED
        : state.equals("57014") || failure instanceof SQLTimeoutException
            ? SinkException.Reason.TIMED_OUT
            : SinkException.Reason.UNSPECIFIED;
  }

  /** Tells the server, from another thread, to stop what the session is waiting for. */
  default void cancel(Session session, @Nullable Statement running) throws SQLException {
    if (running != null) {
      running.cancel();
    }
  }

  /** The number by which other sessions can ask after this one; 0 if they cannot. */
  default long sessionId(Session session) throws SQLException {
    return 0;
  }

  default Activity activityOf(Session asking, long sessionId) throws SQLException {
    return Activity.GONE;
  }
}
