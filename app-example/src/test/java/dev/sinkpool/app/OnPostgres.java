package dev.sinkpool.app;

import dev.sinkpool.servers.PostgresServer;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** A PostgreSQL server for the class, and an empty workspace for each test. */
abstract class OnPostgres {
  @AutoClose static PostgresServer postgres;
  Workspace workspace;

  @BeforeAll
  static void startServer() throws IOException {
    postgres = new PostgresServer();
  }

  @BeforeEach
  void createWorkspace(@TempDir Path directory) {
    workspace = new Workspace(directory);
  }
}
