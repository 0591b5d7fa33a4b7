package dev.sinkpool.jdbc.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.internal.embedded.DerbyDialect;
import dev.sinkpool.jdbc.internal.embedded.DuckDbDialect;
import dev.sinkpool.jdbc.internal.embedded.H2Dialect;
import dev.sinkpool.jdbc.internal.embedded.HsqlDbDialect;
import dev.sinkpool.jdbc.internal.embedded.SqliteDialect;
import dev.sinkpool.jdbc.internal.generic.GenericDialect;
import dev.sinkpool.jdbc.internal.mysql.MySqlDialect;
import dev.sinkpool.jdbc.internal.postgres.PostgresDialect;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * How to reach a database. Every driver property is held as a secret, since any may be one.
 *
 * @param driverClass null to find the driver by the URL
 * @param isolation a level of {@link Connection}, or {@code TRANSACTION_NONE} for the database's
 *     own
 */
public record Server(
    String url,
    Map<String, Secret> properties,
    @Nullable Dialect custom,
    Duration connectTimeout,
    Duration writeTimeout,
    Duration lockTimeout,
    @Nullable String driverClass,
    int isolation)
    implements Serializable {

  /** {@code sink} is the name of the sink that the session is for, or empty. */
  Session connect(String sink) {
    NativeDialect dialect = dialect();
    Properties given = new Properties();
    dialect.driverProperties(connectTimeout, writeTimeout).forEach(given::setProperty);
    given.putAll(H2Dialect.driverProperties(url, writeTimeout));
    boolean isNamed =
        (url + properties.keySet()).matches("(?s).*(ApplicationName|connectionAttributes).*");
    Caller caller = isNamed ? null : Caller.of(sink);
    if (caller != null) {
      given.putAll(dialect.introduction(caller));
    }
    Map<String, String> revealed = new HashMap<>();
    properties.forEach((name, value) -> revealed.put(name, value.reveal()));
    given.putAll(revealed);
    SqlFailures failures = new SqlFailures(dialect, Redaction.of(url, revealed));
    try {
      return new Session(this, open(given), dialect, failures, caller);
    } catch (SQLException e) {
      throw failures.of("cannot connect to " + this + ": ", e, false);
    }
  }

  private NativeDialect dialect() {
    if (custom != null) {
      return new GenericDialect(custom);
    }
    return switch (url.split(":")[1]) {
      case "postgresql" -> new PostgresDialect();
      case "mysql", "mariadb" -> new MySqlDialect();
      case "h2" -> new GenericDialect(new H2Dialect());
      case "sqlite" -> new GenericDialect(new SqliteDialect());
      case "duckdb" -> new GenericDialect(new DuckDbDialect());
      case "derby" -> new GenericDialect(new DerbyDialect());
      case "hsqldb" -> new GenericDialect(new HsqlDbDialect());
      default -> new GenericDialect(new GenericDialect.Standard());
    };
  }

  private Connection open(Properties given) throws SQLException {
    Optional<Driver> driver =
        driverClass == null ? Drivers.accepting(url) : Optional.of(Drivers.named(driverClass));
    if (driver.isPresent() && driver.get().acceptsURL(url)) {
      return connectInTime(driver.get(), url, given);
    }
    String asMariaDb = url.replaceFirst("^jdbc:mysql:", "jdbc:mariadb:");
    Driver standIn =
        Drivers.accepting(asMariaDb)
            .filter(found -> !asMariaDb.equals(url))
            .orElseThrow(
                () ->
                    new FatalException(
                        "no JDBC driver accepts "
                            + this
                            + "; check the URL, and that the driver is on the class path or in --jars"));
    // Connector/J uses TLS where the server has it, and MySQL's default login depends on that.
    if (!(url + given.keySet()).matches("(?is).*(sslMode|useSSL).*")) {
      Properties preferred = (Properties) given.clone();
      preferred.setProperty("sslMode", "trust");
      try {
        return connectInTime(standIn, asMariaDb, preferred);
      } catch (SQLException e) {
        if (!Text.reason(e).contains("ssl not enabled")) {
          throw e;
        }
      }
    }
    return connectInTime(
        standIn, asMariaDb.replaceFirst("(?i)sslMode=PREFERRED", "sslMode=trust"), given);
  }

  /** The properties that the driver says it has, if it does. It opens nothing. */
  public List<String> listedProperties() {
    try {
      for (String address : List.of(url, url.replaceFirst("^jdbc:mysql:", "jdbc:mariadb:"))) {
        Optional<Driver> driver =
            driverClass == null
                ? Drivers.accepting(address)
                : Optional.of(Drivers.named(driverClass));
        if (driver.isPresent() && driver.get().acceptsURL(address)) {
          return Stream.of(driver.get().getPropertyInfo(address, new Properties()))
              .map(property -> property.name)
              .toList();
        }
      }
    } catch (SQLException | RuntimeException cannotTell) {
      // What is wrong with the driver or the URL shows on connecting.
    }
    return List.of();
  }

  /**
   * The URL as far as its host and port. A database within this JVM has none, since it may vanish
   * when a connection is closed for another's sake.
   */
  Optional<String> address() {
    return url.matches("(?s)jdbc:(h2|sqlite|duckdb|derby|hsqldb):.*")
        ? Optional.empty()
        : Optional.of(toString().replaceFirst("(?s)(//[^/]*).*", "$1"));
  }

  /** A host has many names, so only the databases' own are compared. */
  boolean mayBeAt(String other) {
    return databaseOf(url).equals(databaseOf(other));
  }

  private static String databaseOf(String url) {
    return url.replaceFirst("(?s)[?;].*", "").replaceFirst("(?s).*[/:]", "");
  }

  /** Whether a second connection can write while one has a transaction open. */
  public boolean takesTwoWriters() {
    return !url.startsWith("jdbc:sqlite:");
  }

  /** Not every driver has a timeout that covers logging in, so the waiting is done here. */
  private Connection connectInTime(Driver driver, String address, Properties given)
      throws SQLException {
    CompletableFuture<Connection> result = new CompletableFuture<>();
    Deadline.daemon(
            () -> {
              try {
                Connection connection =
                    requireNonNull(
                        driver.connect(address, given), "the driver returned no connection");
                if (!result.complete(connection)) {
                  connection.close();
                }
              } catch (SQLException | RuntimeException | LinkageError e) {
                result.completeExceptionally(e);
              }
            },
            "sinkpool-connect")
        .start();
    try {
      return result.orTimeout(connectTimeout.toMillis(), TimeUnit.MILLISECONDS).get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      if (!result.cancel(false) && !result.isCompletedExceptionally()) {
        result.join().close();
      }
      throw new FatalException("interrupted while connecting to " + this, e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TimeoutException) {
        throw new TransientException(
            "cannot connect to " + this + ": no answer within " + Text.duration(connectTimeout));
      }
      throw e.getCause() instanceof SQLException sql
          ? sql
          : new SQLException(e.getMessage(), e.getCause());
    }
  }

  /** The URL without credentials or parameters. */
  @Override
  public String toString() {
    return url.replaceFirst("(?s)[?;(].*", "")
        .replaceFirst("(?s)(//|:)[^:]*[:/][^:]*@(?=[^@]*$)", "$1")
        .replaceFirst("(?s)//.*@", "//");
  }
}
