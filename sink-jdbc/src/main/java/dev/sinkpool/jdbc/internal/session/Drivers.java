package dev.sinkpool.jdbc.internal.session;

import dev.sinkpool.api.FatalException;
import java.sql.Driver;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;

/**
 * Finds JDBC drivers. DriverManager hides one that its caller's class loader cannot see, as with
 * --jars.
 */
final class Drivers {
  private Drivers() {}

  static Optional<Driver> accepting(String url) throws SQLException {
    for (ClassLoader loader : loaders()) {
      Iterator<Driver> drivers = ServiceLoader.load(Driver.class, loader).iterator();
      for (int broken = 0; broken < 100; ) {
        try {
          if (!drivers.hasNext()) {
            break;
          }
          Driver driver = drivers.next();
          if (driver.acceptsURL(url)) {
            return Optional.of(driver);
          }
        } catch (ServiceConfigurationError someOtherDriver) {
          broken++;
        }
      }
    }
    try {
      return Optional.of(DriverManager.getDriver(url));
    } catch (SQLException none) {
      return Optional.empty();
    }
  }

  static Driver named(String name) {
    Exception failure = null;
    for (ClassLoader loader : loaders()) {
      try {
        return Class.forName(name, true, loader)
            .asSubclass(Driver.class)
            .getConstructor()
            .newInstance();
      } catch (ReflectiveOperationException | ClassCastException e) {
        failure = e;
      }
    }
    throw new FatalException(
        "the driver " + name + " cannot be loaded; is it on the class path or in --jars?", failure);
  }

  private static List<ClassLoader> loaders() {
    return Arrays.asList(
        Thread.currentThread().getContextClassLoader(), Drivers.class.getClassLoader());
  }
}
