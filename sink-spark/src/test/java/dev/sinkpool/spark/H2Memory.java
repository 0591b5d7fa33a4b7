package dev.sinkpool.spark;

import dev.sinkpool.servers.SqlServer;
import java.util.UUID;

/** An H2 database within this JVM. */
record H2Memory(String url) implements SqlServer {
  H2Memory() {
    this("jdbc:h2:mem:" + UUID.randomUUID() + ";DB_CLOSE_DELAY=-1");
  }

  @Override
  public void close() {
    execute("shutdown");
  }
}
