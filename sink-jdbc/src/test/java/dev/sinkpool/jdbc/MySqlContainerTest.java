package dev.sinkpool.jdbc;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.testcontainers.DockerClientFactory;
import org.testcontainers.containers.MySQLContainer;

@Tag("containers")
class MySqlContainerTest extends DatabaseSuite {
  @AutoClose private static MySQLContainer<?> server;

  @BeforeAll
  static void start() {
    assumeTrue(DockerClientFactory.instance().isDockerAvailable(), "no Docker engine is running");
    server = new MySQLContainer<>("mysql:8.4");
    server.withUsername("root").withCommand("--local-infile=1").start();
  }

  @Override
  public Database db() {
    return new Database(
        Database.Family.MYSQL,
        server.getJdbcUrl()
            + "?user=root&sslMode=DISABLED&allowPublicKeyRetrieval=true&password="
            + server.getPassword(),
        server.getMappedPort(3306));
  }
}
