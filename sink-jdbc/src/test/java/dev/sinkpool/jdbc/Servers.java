package dev.sinkpool.jdbc;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.MariaDbServer;
import dev.sinkpool.servers.MySqlServer;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.SqlServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.h2.tools.Server;

/** The embedded servers. Each starts when first asked for, and stops with the JVM. */
final class Servers {
  private static PostgresServer postgres;
  private static MariaDbServer mariaDb;
  private static Server h2;
  private static MySqlServer mySql;

  private Servers() {}

  static synchronized Database postgres() {
    postgres = postgres != null ? postgres : untilExit(PostgresServer::new);
    return new Database(Database.Family.POSTGRES, postgres.url(), postgres.port());
  }

  /** The scheme picks the driver: mariadb or mysql. TLS is off, so that proxies can read along. */
  static synchronized Database mariaDb(String scheme) {
    mariaDb = mariaDb != null ? mariaDb : untilExit(MariaDbServer::new);
    return new Database(
        Database.Family.MYSQL,
        mariaDb.url().replace("jdbc:mariadb", "jdbc:" + scheme)
            + (scheme.equals("mysql") ? "&sslMode=DISABLED" : ""),
        mariaDb.port());
  }

  /** The scheme picks the driver here too. */
  static synchronized Database mySql(String scheme) {
    assumeTrue(MySqlServer.isAvailable(), MySqlServer.MISSING);
    mySql = mySql != null ? mySql : untilExit(MySqlServer::new);
    return new Database(
        Database.Family.MYSQL, mySql.url().replace("jdbc:mysql", "jdbc:" + scheme), mySql.port());
  }

  static synchronized Database h2(Optional<Dialect> dialect) {
    try {
      System.setProperty("h2.bindAddress", "127.0.0.1");
      h2 =
          h2 != null
              ? h2
              : Server.createTcpServer("-tcpPort", "0", "-tcpDaemon", "-ifNotExists").start();
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
    return new Database(
        Database.Family.H2, "jdbc:h2:mem:test;DB_CLOSE_DELAY=-1", h2.getPort(), dialect);
  }

  private static <S extends SqlServer> S untilExit(Callable<S> start) {
    try {
      S server = start.call();
      Runtime.getRuntime()
          .addShutdownHook(
              new Thread(
                  () -> {
                    try {
                      server.close();
                    } catch (IOException e) {
                      throw new UncheckedIOException(e);
                    }
                  }));
      return server;
    } catch (Exception e) {
      throw new IllegalStateException(e);
    }
  }
}
