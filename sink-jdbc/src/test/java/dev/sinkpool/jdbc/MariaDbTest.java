package dev.sinkpool.jdbc;

class MariaDbTest extends DatabaseSuite {
  @Override
  public Database db() {
    return Servers.mariaDb("mariadb");
  }
}
