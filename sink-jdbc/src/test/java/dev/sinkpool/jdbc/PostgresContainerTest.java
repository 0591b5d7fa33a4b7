package dev.sinkpool.jdbc;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.PostgreSQLContainer;

@Tag("containers")
class PostgresContainerTest extends DatabaseSuite {
  @AutoClose private static PostgreSQLContainer<?> server;

  @BeforeAll
  static void start() {
    assumeTrue(DockerClientFactory.instance().isDockerAvailable(), "no Docker engine is running");
    server = new PostgreSQLContainer<>("postgres:17");
    server.start();
  }

  @Override
  public Database db() {
    return new Database(
        Database.Family.POSTGRES,
        server.getJdbcUrl() + "&user=" + server.getUsername() + "&password=" + server.getPassword(),
        server.getFirstMappedPort());
  }
}
