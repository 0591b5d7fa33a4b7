package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.hbase.HBase;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.hbase.client.Table;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("interop")
class HBaseIT {
  @Test
  void aJsonStreamGoesThroughSparkIntoHBaseAndIsReadBackWhole(@TempDir Path directory)
      throws Exception {
    Workspace workspace = new Workspace(directory);
    Path module = Path.of("../sink-hbase/target").toAbsolutePath();
    Path quorum = directory.resolve("quorum");
    String classPath =
        module.resolve("test-classes")
            + File.pathSeparator
            + Files.readString(module.resolve("test.classpath"));
    try (var cluster =
        AppProcess.java(
            workspace,
            List.of(),
            classPath,
            "dev.sinkpool.hbase.MiniCluster",
            List.of(quorum.toString(), "events"),
            Map.of())) {
      await()
          .atMost(Duration.ofMinutes(2))
          .until(
              () -> !cluster.process.isAlive() || (Files.exists(quorum) && Files.size(quorum) > 0));
      assertThat(quorum).as(cluster::output).exists();
      String address = Files.readString(quorum).strip();
      workspace.pipeline(
          "source { type = files, path = in }, sinks.events { type = hbase, zookeeper-quorum = \"%s\", table = events, row-key = id, family = f }",
          address);
      workspace.drop(Workspace.records(0, 5_000));

      try (var app = AppProcess.launch(workspace, List.of(), "run", "pipeline.conf", "--once")) {
        app.assertExits(0);
      }

      workspace.drop(Workspace.records(5_000, 6_000));
      try (var app = AppProcess.submit(workspace, List.of("--jars", clientJars()), "--once")) {
        app.assertExits(0);
      }

      assertThat(readBack(address))
          .containsExactlyInAnyOrderElementsOf(Workspace.records(0, 6_000));
    }
  }

  /** What {@code --packages} would bring. */
  private static String clientJars() throws IOException {
    return Stream.of(
            Files.readString(Path.of("target/provided.classpath")).split(File.pathSeparator))
        .filter(jar -> jar.matches(".*(hbase-shaded-client|opentelemetry|commons-logging)[^/]*"))
        .collect(Collectors.joining(","));
  }

  private static List<String> readBack(String quorum) throws IOException {
    List<String> rows = new ArrayList<>();
    try (var connection = HBase.into(quorum, "events", "id", "f").build().open();
        var scanner = connection.unwrap(Table.class).getScanner("f".getBytes(UTF_8))) {
      scanner.forEach(
          row ->
              rows.add(
                  "{\"id\":"
                      + new String(row.getRow(), UTF_8)
                      + ",\"v\":\""
                      + new String(row.getValue("f".getBytes(UTF_8), "v".getBytes(UTF_8)), UTF_8)
                      + "\"}"));
    }
    return rows;
  }
}
