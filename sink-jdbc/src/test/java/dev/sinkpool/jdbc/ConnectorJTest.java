package dev.sinkpool.jdbc;

/** MariaDB through MySQL's own driver. */
class ConnectorJTest extends DatabaseSuite {
  @Override
  public Database db() {
    return Servers.mariaDb("mysql");
  }
}
