package dev.sinkpool.servers;

import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.UUID;
import java.util.stream.Stream;

/** PostgreSQL, with {@code fsync} on. The database {@code postgres} is the one to write to. */
public final class PostgresServer implements SqlServer {
  private final Scratch directory = Scratch.create("postgres");
  private final int port = Ports.free();
  private EmbeddedPostgres server;

  public PostgresServer() throws IOException {
    server = launch();
  }

  /** A standby that has the primary's log up to now, and is open for reading. */
  public PostgresServer(PostgresServer primary) throws IOException, SQLException {
    try (var backup = primary.connect()) {
      SqlServer.rows(backup, "select pg_start_backup('standby', true, false)");
      copyFrom(primary, "");
      Files.writeString(
          dataDirectory().resolve("backup_label"),
          SqlServer.rows(backup, "select labelfile from pg_stop_backup(false, false)").get(0));
    }
    copyFrom(primary, "pg_wal");
    Files.delete(dataDirectory().resolve("postmaster.pid"));
    Files.createFile(dataDirectory().resolve("standby.signal"));
    server = launch();
  }

  private void copyFrom(PostgresServer primary, String folder) throws IOException {
    try (Stream<Path> files = Files.walk(primary.dataDirectory().resolve(folder))) {
      for (Path file : files.toList()) {
        Path copy = dataDirectory().resolve(primary.dataDirectory().relativize(file));
        try {
          if (!Files.isDirectory(copy)) {
            Files.copy(
                file,
                copy,
                StandardCopyOption.REPLACE_EXISTING,
                StandardCopyOption.COPY_ATTRIBUTES);
          }
        } catch (NoSuchFileException gone) {
          // The server is running, and its log makes up for that.
        }
      }
    }
  }

  private EmbeddedPostgres launch() throws IOException {
    return EmbeddedPostgres.builder()
        .setPort(port)
        .setDataDirectory(dataDirectory())
        .setCleanDataDirectory(false)
        .setLocaleConfig("locale", "C")
        .setServerConfig("listen_addresses", "127.0.0.1")
        .setServerConfig("fsync", "on")
        .setServerConfig("synchronous_commit", "on")
        .setPGStartupWait(Duration.ofSeconds(60))
        .start();
  }

  public int port() {
    return port;
  }

  public Path dataDirectory() {
    return directory.path().resolve("data");
  }

  @Override
  public String url() {
    return urlAt(port);
  }

  /** The URL as it is behind a proxy. */
  public String urlAt(int otherPort) {
    return "jdbc:postgresql://127.0.0.1:" + otherPort + "/postgres?user=postgres";
  }

  /** Makes a superuser who must log in with a password, and returns the URL for that. */
  public String urlWithPassword(String role) throws IOException {
    String password = UUID.randomUUID().toString();
    Path rules = dataDirectory().resolve("pg_hba.conf");
    Files.writeString(
        rules, "host all " + role + " 127.0.0.1/32 scram-sha-256\n" + Files.readString(rules));
    execute(
        "create role " + role + " superuser login password '" + password + "'",
        "select pg_reload_conf()");
    return url().replace("user=postgres", "user=" + role + "&password=" + password);
  }

  /** The clients connected now, by the server's own count. */
  public long connections() {
    return statistic(
        "select count(*) from pg_stat_activity where datname = 'postgres' and backend_type = 'client backend'");
  }

  /** Asks from another database, so that asking is not counted. */
  private long statistic(String query) {
    try (var connection = server.getTemplateDatabase().getConnection();
        Statement statement = connection.createStatement();
        ResultSet result = statement.executeQuery(query)) {
      result.next();
      return result.getLong(1);
    } catch (SQLException e) {
      throw new IllegalStateException(e.getMessage(), e);
    }
  }

  public synchronized void stop() throws IOException {
    server.close();
  }

  /** Starts again after {@link #stop}, with the same port and data. */
  public synchronized void start() throws IOException {
    server = launch();
  }

  /** Kills the WAL writer, upon which the server drops every session and recovers from its log. */
  public void crash() {
    ProcessHandle.of(number("select pid from pg_stat_activity where backend_type = 'walwriter'"))
        .orElseThrow()
        .destroyForcibly();
  }

  @Override
  public void close() throws IOException {
    try (directory) {
      stop();
    }
  }
}
