package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.Secret;
import dev.sinkpool.api.support.Redaction;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * How to reach a database. Every driver property is held as a secret, since any may be one.
 *
 * @param custom the user's dialect, which is serializable; null for that of the URL
 * @param driverClass null to find the driver by the URL
 * @param isolation a level of {@link Connection}, or {@code TRANSACTION_NONE} for the database's
 *     own
 */
public record Server(
    String url,
    Map<String, Secret> properties,
    @Nullable NativeDialect custom,
    Duration connectTimeout,
    Duration writeTimeout,
    Duration lockTimeout,
    @Nullable String driverClass,
    int isolation)
    implements Serializable {

  /** The database that the URL names. */
  public Vendor vendor() {
    return Dialects.ofUrl(url);
  }

  /** The two names tell the server who the session is for. Either may be empty. */
  public Session connect(String application, String sink) {
    NativeDialect dialect = custom != null ? custom : Dialects.ofUrl(url);
    Properties given = new Properties();
    dialect.driverProperties(connectTimeout, writeTimeout).forEach(given::setProperty);
    given.putAll(vendor().timeoutProperties(url, writeTimeout));
    boolean isNamed =
        (url + properties.keySet()).matches("(?s).*(ApplicationName|connectionAttributes).*");
    SessionLabel caller = isNamed ? null : SessionLabel.of(application, sink);
    if (caller != null) {
      given.putAll(dialect.introduction(caller));
    }
    Map<String, String> revealed = new HashMap<>();
    properties.forEach((name, value) -> revealed.put(name, value.reveal()));
    given.putAll(revealed);
    SqlFailures failures = new SqlFailures(dialect, Redaction.of(url, revealed));
    try {
      return new Session(this, new Connector(this).open(given), dialect, failures, caller);
    } catch (SQLException e) {
      throw failures.of("cannot connect to " + this + ": ", e, false);
    }
  }

  /** The properties that the driver says it has, if it does. It opens nothing. */
  public List<String> listedProperties() {
    return new Connector(this).listedProperties();
  }

  /**
   * The URL as far as its host and port. A database within this JVM has none, since it may vanish
   * when a connection is closed for another's sake.
   */
  public Optional<String> address() {
    return vendor().isEmbedded()
        ? Optional.empty()
        : Optional.of(toString().replaceFirst("(?s)(//[^/]*).*", "$1"));
  }

  /** A host has many names, so only the databases' own are compared. */
  public boolean mayBeAt(String other) {
    return databaseOf(url).equals(databaseOf(other));
  }

  private static String databaseOf(String url) {
    return url.replaceFirst("(?s)[?;].*", "").replaceFirst("(?s).*[/:]", "");
  }

  /** The URL without credentials or parameters. */
  @Override
  public String toString() {
    return url.replaceFirst("(?s)[?;(].*", "")
        .replaceFirst("(?s)(//|:)[^:]*[:/][^:]*@(?=[^@]*$)", "$1")
        .replaceFirst("(?s)//.*@", "//");
  }
}
