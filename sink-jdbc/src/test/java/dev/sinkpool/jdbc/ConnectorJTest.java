package dev.sinkpool.jdbc;

import org.junit.jupiter.api.Tag;

/** MariaDB through MySQL's own driver. */
@Tag("servers")
class ConnectorJTest extends DatabaseSuite {
  @Override
  public Database db() {
    return Servers.mariaDb("mysql");
  }
}
