package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.jdbc.internal.table.TableName;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.Set;

/**
 * What is true of a database even if the user has replaced its dialect. Ask {@link Server#vendor}
 * for it, not the session's dialect.
 */
public interface Vendor {
  /** One attempt to connect through a driver. */
  interface Login {
    Connection connect(String url, Properties properties) throws SQLException;
  }

  /** What follows {@code jdbc:} in its URLs. Only the generic dialect has none. */
  Set<String> schemes();

  /** Whether JDBC's metadata names this database, which a wrapping driver's URL may hide. */
  default boolean isProduct(String name) {
    return false;
  }

  /** Whether it can run within this JVM. */
  default boolean isEmbedded() {
    return false;
  }

  /** Whether a second connection can write while one has a transaction open. */
  default boolean takesTwoWriters() {
    return true;
  }

  /** The properties for a driver that ignores JDBC's own ways to end a wait. The user's own win. */
  default Map<String, String> timeoutProperties(String url, Duration writeTimeout) {
    return Map.of();
  }

  /** The URL for another driver, which can stand in if none accepts this one. */
  default Optional<String> standInUrl(String url) {
    return Optional.empty();
  }

  /** Connects through that driver, as the missing one would have. */
  default Connection connectStandIn(Login standIn, String url, Properties given)
      throws SQLException {
    return standIn.connect(url, given);
  }

  /**
   * What becomes of an unquoted name, where JDBC's metadata says that it is stored in lower case.
   */
  default TableName.Case lowerCase() {
    return TableName.Case.LOWER;
  }

  /** Whether Spark can read its timestamp with a zone. */
  default boolean showsInstantsToSpark() {
    return true;
  }

  /** Whether SQL compares dates and timestamps as times, whatever wrote them. */
  default boolean comparesTimes() {
    return true;
  }
}
