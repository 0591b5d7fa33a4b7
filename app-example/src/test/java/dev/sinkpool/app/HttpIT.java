package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.HttpCollector.Reply;
import dev.sinkpool.servers.OpenSearchServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The HTTP transport in fresh processes. */
@Tag("interop")
class HttpIT {
  @TempDir Path directory;

  @Test
  void aDataFrameGoesIntoOpenSearchThroughTheBundleWithOneDocumentRefusedAndNoneDoubled()
      throws Exception {
    Workspace workspace = new Workspace(directory);
    try (var server = new OpenSearchServer()) {
      server.call(
          "PUT", "/quakes", "{\"mappings\":{\"properties\":{\"mag\":{\"type\":\"float\"}}}}");
      String write =
          "select id, if(id = 777, 'strong', string(id / 500)) mag, named_struct('type', 'Point') geometry from range(0, 1707, 1, 4)"
              + "|type=http|format=bulk|url="
              + server.url("/quakes/_bulk")
              + "|dead-letter-dir="
              + directory.resolve("rejected");

      try (var app = AppProcess.submitJob(workspace, List.of(), SqlJob.class, write)) {
        app.assertExits(0);
      }

      assertThat(server.count("quakes")).isEqualTo(1_706);
      assertThat(workspace.deadLetters())
          .singleElement()
          .asString()
          .contains("strong", "mapper_parsing_exception");
    }
  }

  @Test
  void aChangeStreamKeepsTheLargeValueThatAnUpdateLeftAloneAndMayBeginWithADeletion()
      throws Exception {
    Workspace workspace = new Workspace(directory);
    try (var server = new OpenSearchServer()) {
      workspace.pipeline(
          "source { type = files, path = in, envelope = debezium }, sinks.api { type = http, format = bulk, id = id, flush.records = 1, url = \"%s\" }",
          server.url("/mirror/_bulk"));
      workspace.drop(
          Stream.of(
                  "{'op':'d','before':{'id':9}}",
                  "{'op':'c','after':{'id':1,'n':1,'body':'long'}}",
                  "{'op':'u','after':{'id':1,'n':2,'body':'__debezium_unavailable_value'}}")
              .map(event -> event.replace('\'', '"'))
              .toList());

      try (var app =
          AppProcess.launch(workspace, List.of(), "run", workspace.file().toString(), "--once")) {
        app.assertExits(0);
      }

      assertThat(server.call("GET", "/mirror/_source/1", ""))
          .isEqualTo("{\"id\":1,\"n\":2,\"body\":\"long\"}");
    }
  }

  @Test
  void aPipelineStopsOnSigtermWhileATaskWaitsForTheServer() throws Exception {
    Workspace workspace = new Workspace(directory);
    try (var server = new HttpCollector()) {
      server.answer(post -> new Reply(429, "", Map.of("Retry-After", "200")));
      workspace.pipeline(
          "source { type = files, path = in }, sinks.api { type = http, url = \"%s\" }",
          server.url());
      workspace.drop(Workspace.records(0, 10));

      try (var app = AppProcess.launch(workspace, List.of(), "run", workspace.file().toString())) {
        await().atMost(Duration.ofMinutes(1)).until(() -> server.requests() == 1);
        app.process.destroy();
        app.assertExits(1);
        assertThat(app.output()).contains("a restart delivers the batch");
      }
    }
  }
}
