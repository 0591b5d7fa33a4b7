package dev.sinkpool.servers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.stream.Stream;

/**
 * MySQL, with one database, {@code sinkpool}. The system property {@code mysql.home} names the
 * installation to run, such as conda-forge's {@code mysql-server}.
 */
public final class MySqlServer implements SqlServer {
  /** What to tell someone who has not named one. */
  public static final String MISSING = "MySQL needs -Dmysql.home=DIR; see docs/architecture.md";

  private final Scratch directory = Scratch.create("mysql");
  private final int port = Ports.free();
  private final Daemon server;

  public MySqlServer() throws IOException {
    Path base = directory.path();
    String home = requireNonNull(System.getProperty("mysql.home"), MISSING);
    List<String> mysqld =
        List.of(
            home + "/bin/mysqld",
            "--no-defaults",
            "--user=" + System.getProperty("user.name"),
            "--datadir=" + base + "/data",
            "--character-set-server=utf8mb4",
            "--basedir=" + home);
    run(with(mysqld, "--initialize-insecure"));
    server =
        new Daemon(
            port,
            base.resolve("log"),
            with(
                mysqld,
                "--bind-address=127.0.0.1",
                "--port=" + port,
                "--socket=" + base + "/socket",
                "--skip-mysqlx",
                "--secure-file-priv=NULL",
                "--local-infile=1",
                "--skip-log-bin"));
    try (var connection = DriverManager.getConnection(url().replace("/sinkpool", "/"));
        Statement statement = connection.createStatement()) {
      statement.execute("create database sinkpool");
    } catch (SQLException e) {
      close();
      throw new IOException("MySQL did not start: " + e.getMessage(), e);
    }
  }

  /** Whether an installation is named. */
  public static boolean isAvailable() {
    return System.getProperty("mysql.home") != null;
  }

  private static String[] with(List<String> command, String... more) {
    return Stream.concat(command.stream(), Stream.of(more)).toArray(String[]::new);
  }

  private static void run(String... command) throws IOException {
    Process process = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(command[0] + " failed: " + output);
    }
  }

  public int port() {
    return port;
  }

  /** For Connector/J. */
  @Override
  public String url() {
    return "jdbc:mysql://127.0.0.1:"
        + port
        + "/sinkpool?user=root&sslMode=DISABLED&allowPublicKeyRetrieval=true";
  }

  @Override
  public void close() throws IOException {
    try (directory) {
      server.close();
    }
  }
}
