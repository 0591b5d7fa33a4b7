package dev.sinkpool.jdbc;

class PostgresTest extends DatabaseSuite {
  @Override
  public Database db() {
    return Servers.postgres();
  }
}
