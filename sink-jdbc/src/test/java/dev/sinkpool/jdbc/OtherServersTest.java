package dev.sinkpool.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.Sample;
import java.sql.SQLException;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The whole suite and the differential test, on the servers that {@code -Pservers} brings. */
@Tag("servers")
class OtherServersTest {
  abstract static class Everything extends DatabaseSuite {
    @Test
    void generatedCasesAgreeWithPlainStatements() throws SQLException {
      DifferentialTest.compare(db(), 3, 15, 10);
      assertThat(LoadDifferentialTest.compare(db(), 3, 15)).contains("by writing");
      SyncDifferentialTest.compare(db(), 3, 10);
    }
  }

  @Nested
  @Tag(Sample.ALWAYS)
  class MySqlThroughConnectorJ extends Everything {
    @Override
    public Database db() {
      return Servers.mySql("mysql");
    }
  }

  @Nested
  class MySqlThroughMariaDbsDriver extends Everything {
    @Override
    public Database db() {
      return Servers.mySql("mariadb");
    }
  }

  @Nested
  class Postgres18 extends Everything {
    @Override
    public Database db() {
      return Servers.postgres();
    }
  }

  @Test
  @Tag(Sample.ALWAYS)
  void thoseAreTheVersionsThatTheManualNames() {
    assertThat(Servers.postgres().rows("show server_version").get(0)).startsWith("18.");
    assertThat(Servers.mySql("mysql").rows("select version()").get(0)).startsWith("8.4.");
  }
}
