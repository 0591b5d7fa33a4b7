package dev.sinkpool.app.demo;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;

/** A table without a key, so that only the ledger keeps a record from arriving twice. */
final class PostgresTarget implements DemoTarget {
  private final PostgresServer server = new PostgresServer();

  PostgresTarget() throws IOException {
    server.execute(
        "create table events (id bigint not null, at timestamptz, sensor text, reading numeric(6, 2))");
  }

  @Override
  public String name() {
    return "postgres";
  }

  @Override
  public String settings() {
    return "type = jdbc, url = \"" + server.url() + "\", table = events";
  }

  @Override
  public Found readBack() {
    return new Found(
        server.number("select count(*) from events"),
        server.number("select count(distinct id) from events"));
  }

  @Override
  public void disturb(PrintStream console) throws IOException {
    console.println("stopping PostgreSQL for three seconds");
    server.stop();
    LockSupport.parkNanos(Duration.ofSeconds(3).toNanos());
    server.start();
  }

  @Override
  public void close() throws IOException {
    server.close();
  }
}
