package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import com.mysql.cj.jdbc.Driver;
import dev.sinkpool.servers.MariaDbServer;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class DriverInJarsIT {
  @Test
  void executorsConnectThroughADriverThatArrivesByJars(@TempDir Path directory) throws Exception {
    Workspace workspace = new Workspace(directory);
    String driver =
        Path.of(Driver.class.getProtectionDomain().getCodeSource().getLocation().toURI())
            .toString();
    try (var server = new MariaDbServer()) {
      server.execute("create table t (id int, v text)");
      workspace.pipeline(
          "source { type = files, path = in }, sinks.t { type = jdbc, url = \"%s\", table = t }",
          server.url().replace("jdbc:mariadb", "jdbc:mysql"));
      workspace.drop(Workspace.records(0, 100));

      try (var app = AppProcess.submit(workspace, List.of("--jars", driver), "--once")) {
        app.assertExits(0);
      }

      assertThat(server.number("select count(*) from t")).isEqualTo(100);
    }
  }
}
