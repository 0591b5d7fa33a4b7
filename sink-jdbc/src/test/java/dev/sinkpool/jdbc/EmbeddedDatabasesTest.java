package dev.sinkpool.jdbc;

import dev.sinkpool.jdbc.Database.Family;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** The whole suite, on the databases that take the generic path. */
@Tag("servers")
class EmbeddedDatabasesTest {
  @TempDir static Path directory;

  /** DuckDB closes its file with the last connection, which takes long. */
  @AutoClose static Connection keepsDuckDbOpen;

  @BeforeAll
  static void start() throws SQLException {
    keepsDuckDbOpen = DriverManager.getConnection("jdbc:duckdb:" + directory.resolve("duck.db"));
    System.setProperty("derby.stream.error.file", directory.resolve("derby.log").toString());
    System.setProperty("derby.locks.deadlockTimeout", "1");
  }

  @Nested
  class Sqlite extends DatabaseSuite {
    @Override
    public Database db() {
      return new Database(
          Family.SQLITE, "jdbc:sqlite:" + directory.resolve("sqlite") + "?foreign_keys=on", 0);
    }
  }

  @Nested
  class DuckDb extends DatabaseSuite {
    @Override
    public Database db() {
      return new Database(Family.DUCKDB, "jdbc:duckdb:" + directory.resolve("duck.db"), 0);
    }
  }

  @Nested
  class Derby extends DatabaseSuite {
    @Override
    public Database db() {
      return new Database(Family.DERBY, "jdbc:derby:memory:test;create=true", 0);
    }
  }

  @Nested
  class HsqlDb extends DatabaseSuite {
    @Override
    public Database db() {
      return new Database(Family.HSQLDB, "jdbc:hsqldb:mem:test;hsqldb.tx=mvcc", 0);
    }
  }
}
