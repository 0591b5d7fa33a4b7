package dev.sinkpool.jdbc;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.Daemon;
import dev.sinkpool.servers.Ports;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** The cases for values, modes, loads and syncs, behind PgBouncer in transaction mode. */
@Tag("interop")
class PgBouncerTest implements ValueCases, ModeCases, LoadCases, SyncCases, FamilyCases {
  private static final int PORT = Ports.free();
  @AutoClose static Daemon bouncer;

  @BeforeAll
  static void start(@TempDir Path directory) throws IOException {
    Optional<String> program = Daemon.find("pgbouncer");
    assumeTrue(program.isPresent(), "pgbouncer is not installed");
    // Round robin makes each transaction likely to get another session. It will not run as root.
    Path conf =
        Files.writeString(
            directory.resolve("pgbouncer.ini"),
            """
        [databases]
        postgres = host=127.0.0.1 port=%d user=postgres
        [pgbouncer]
        listen_addr = 127.0.0.1
        listen_port = %d
        unix_socket_dir =
        auth_type = any
        pool_mode = transaction
        min_pool_size = 4
        server_round_robin = 1
        ignore_startup_parameters = extra_float_digits, options
        %s
        """
                .formatted(
                    Servers.postgres().port(),
                    PORT,
                    System.getProperty("user.name").equals("root") ? "user = nobody" : ""));
    bouncer = new Daemon(PORT, directory.resolve("log"), program.get(), conf.toString());
  }

  @Override
  public Database db() {
    return new Database(
        Database.Family.POSTGRES,
        "jdbc:postgresql://127.0.0.1:" + PORT + "/postgres?user=postgres",
        PORT);
  }
}
