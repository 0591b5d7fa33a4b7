package dev.sinkpool.jdbc;

import java.util.Optional;

class H2Test extends DatabaseSuite {
  @Override
  public Database db() {
    return Servers.h2(Optional.empty());
  }
}
