package dev.sinkpool.jdbc.internal.session;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;

/** Finds the driver for a server, and connects through it within {@code connect-timeout}. */
record Connector(Server server) {
  Connection open(Properties given) throws SQLException {
    Optional<Driver> driver = driverFor(server.url());
    if (driver.isPresent()) {
      return connectInTime(driver.get(), server.url(), given);
    }
    String url = server.vendor().standInUrl(server.url()).orElseThrow(this::noDriver);
    Driver standIn = Drivers.accepting(url).orElseThrow(this::noDriver);
    return server
        .vendor()
        .connectStandIn(
            (address, properties) -> connectInTime(standIn, address, properties), url, given);
  }

  List<String> listedProperties() {
    String url = server.url();
    try {
      for (String address : List.of(url, server.vendor().standInUrl(url).orElse(url))) {
        Optional<Driver> driver = driverFor(address);
        if (driver.isPresent()) {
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

  private Optional<Driver> driverFor(String url) throws SQLException {
    String named = server.driverClass();
    Optional<Driver> driver =
        named == null ? Drivers.accepting(url) : Optional.of(Drivers.named(named));
    return driver.isPresent() && driver.get().acceptsURL(url) ? driver : Optional.empty();
  }

  private FatalException noDriver() {
    return new FatalException(
        "no JDBC driver accepts "
            + server
            + "; check the URL, and that the driver is on the class path or in --jars");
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
      return result.orTimeout(server.connectTimeout().toMillis(), TimeUnit.MILLISECONDS).get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      if (!result.cancel(false) && !result.isCompletedExceptionally()) {
        result.join().close();
      }
      throw new FatalException("interrupted while connecting to " + server, e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof TimeoutException) {
        throw new TransientException(
            "cannot connect to "
                + server
                + ": no answer within "
                + Text.duration(server.connectTimeout()));
      }
      throw e.getCause() instanceof SQLException sql
          ? sql
          : new SQLException(e.getMessage(), e.getCause());
    }
  }
}
