package dev.sinkpool.jdbc.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Secret;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.jdbc.Dialect;
import dev.sinkpool.jdbc.internal.generic.GenericDialect;
import dev.sinkpool.jdbc.internal.h2.H2Dialect;
import dev.sinkpool.jdbc.internal.mysql.MySqlDialect;
import dev.sinkpool.jdbc.internal.postgres.PostgresDialect;
import java.io.Serializable;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.Map;
import java.util.Properties;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** How to reach a database. Every driver property is held as a secret, since any may be one. */
public record Server(
    String url,
    Map<String, Secret> properties,
    @Nullable Dialect custom,
    Duration connectTimeout,
    Duration writeTimeout)
    implements Serializable {

  Session connect() {
    NativeDialect dialect = dialect();
    Properties given = new Properties();
    dialect.driverProperties(connectTimeout).forEach(given::setProperty);
    given.putAll(H2Dialect.driverProperties(url, writeTimeout));
    Map<String, String> revealed = new HashMap<>();
    properties.forEach((name, value) -> revealed.put(name, value.reveal()));
    given.putAll(revealed);
    Failures failures = new Failures(dialect, Redaction.of(url, revealed));
    try {
      return new Session(connectInTime(driver(), given), dialect, failures, writeTimeout);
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
      default -> new GenericDialect(new GenericDialect.Standard());
    };
  }

  /** DriverManager hides a driver that its caller's class loader cannot see, as with --jars. */
  private Driver driver() throws SQLException {
    for (ClassLoader loader :
        Arrays.asList(
            Thread.currentThread().getContextClassLoader(), Server.class.getClassLoader())) {
      Iterator<Driver> drivers = ServiceLoader.load(Driver.class, loader).iterator();
      for (int broken = 0; broken < 100; ) {
        try {
          if (!drivers.hasNext()) {
            break;
          }
          Driver driver = drivers.next();
          if (driver.acceptsURL(url)) {
            return driver;
          }
        } catch (ServiceConfigurationError someOtherDriver) {
          broken++;
        }
      }
    }
    try {
      return DriverManager.getDriver(url);
    } catch (SQLException e) {
      throw new FatalException(
          "no JDBC driver accepts "
              + this
              + "; check the URL, and that the driver is on the class path or in --jars");
    }
  }

  /** Not every driver has a timeout that covers logging in, so the waiting is done here. */
  private Connection connectInTime(Driver driver, Properties given) throws SQLException {
    CompletableFuture<Connection> result = new CompletableFuture<>();
    Deadline.daemon(
            () -> {
              try {
                Connection connection =
                    requireNonNull(driver.connect(url, given), "the driver returned no connection");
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
      return result.orTimeout(connectTimeout.toMillis(), TimeUnit.MILLISECONDS).join();
    } catch (CompletionException e) {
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
