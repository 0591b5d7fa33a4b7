package dev.sinkpool.jdbc.internal.mysql;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Feeds LOAD DATA LOCAL from a stream, without ever letting the server read a file. In this
 * protocol it is the server that names the file, and it may do so in reply to any statement.
 *
 * <p>MariaDB's driver serves only the name in the statement, which here cannot exist. Connector/J
 * serves any name while {@code allowLoadLocalInfile} is on, but needs it on to use a stream; so it
 * is on only until the driver has taken the stream. Otherwise the driver is confined to a directory
 * that cannot exist. Both are called by reflection, as neither is a dependency.
 */
final class LocalInfile {
  static final String NOWHERE = "/dev/null/sinkpool";

  private static final String CONNECTOR_J = "com.mysql.cj.";

  private LocalInfile() {}

  /** Overrules a URL that allows files. */
  static void forbidFiles(Connection connection) throws SQLException {
    allowAnyFile(connection, false);
  }

  /** Runs the statement on the stream, and returns the number of rows loaded. */
  static int load(Statement statement, String sql, InputStream rows) throws SQLException {
    Connection connection = statement.getConnection();
    invoke(
        statement,
        "setLocalInfileInputStream",
        InputStream.class,
        new FilterInputStream(rows) {
          @Override
          public int read(byte[] target, int offset, int length) throws IOException {
            try {
              forbidFiles(connection);
            } catch (SQLException e) {
              throw new IOException(e);
            }
            return super.read(target, offset, length);
          }
        });
    allowAnyFile(connection, true);
    try {
      return statement.executeUpdate(sql);
    } finally {
      forbidFiles(connection);
    }
  }

  /** Whether the server, the driver's settings or the driver itself rules the statement out. */
  static boolean isForbidden(SQLException failure) {
    return failure instanceof SQLFeatureNotSupportedException
        || Set.of(1148, 3948, 4166).contains(failure.getErrorCode());
  }

  private static void allowAnyFile(Connection connection, boolean allowed) throws SQLException {
    if (connection.getClass().getName().startsWith(CONNECTOR_J)) {
      Object settings = invoke(connection, "getPropertySet", null, null);
      invoke(
          invoke(settings, "getBooleanProperty", String.class, "allowLoadLocalInfile"),
          "setValue",
          Object.class,
          allowed);
    }
  }

  private static Object invoke(
      Object target, String method, @Nullable Class<?> type, @Nullable Object argument)
      throws SQLException {
    try {
      Object result =
          type == null
              ? target.getClass().getMethod(method).invoke(target)
              : target.getClass().getMethod(method, type).invoke(target, argument);
      return Objects.requireNonNullElse(result, target);
    } catch (InvocationTargetException e) {
      throw e.getCause() instanceof SQLException sql
          ? sql
          : new SQLException(method + " failed", e);
    } catch (ReflectiveOperationException e) {
      throw new SQLFeatureNotSupportedException("this driver has no " + method, e);
    }
  }
}
