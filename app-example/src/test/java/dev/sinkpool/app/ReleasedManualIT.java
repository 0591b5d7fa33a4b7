package dev.sinkpool.app;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.servers.HttpCollector;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.servers.PostgresServer;
import dev.sinkpool.servers.Sample;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Follows the manual of the last release on today's code. Its whole projects and its Python are run
 * by .ci/check-release.
 */
@Tag("release")
@Tag(Sample.ALWAYS)
class ReleasedManualIT {
  @TempDir Path directory;

  static List<Path> pages() throws IOException {
    return DocsTest.pagesOf(Release.last().checkout());
  }

  @ParameterizedTest
  @MethodSource("pages")
  void itsJavaCompilesAndItsPipelinesLoad(Path page) throws IOException {
    DocsTest.assertFragmentsCompileAndLoad(Files.readString(page), directory);
  }

  /** So a name cannot be changed in the code together with the tests that hold it. */
  @Test
  void eachKeyOptionCommandAndMeterInItsTablesIsStillTested() throws IOException {
    var tests =
        new StringBuilder(Files.readString(Path.of("src/test/resources/released-keys.conf")));
    for (String test : List.of("ReleasedNamesTest", "ReleasedCalls", "PrometheusIT")) {
      tests.append(Files.readString(Path.of("src/test/java/dev/sinkpool/app", test + ".java")));
    }
    String table =
        "(?m)^\\| (?:Key|Option|Setting|Meter|Command|`mode`|`framing`) .*\n((?:\\|.*\n)+)";
    var manual = new StringBuilder();
    for (String name :
        "configuration data-source reloading jdbc http tcp hbase metrics operating".split(" ")) {
      manual.append(page(name));
    }
    List<String> names =
        DocsTest.found(table, manual.toString()).stream()
            .flatMap(rows -> DocsTest.found("(?m)^\\| (`[^|]*)", rows).stream())
            .flatMap(cell -> DocsTest.found("`(?:sinkpool_)?([^`]*)`", cell).stream())
            .flatMap(name -> DocsTest.found("([a-z][\\w-]*)", name).stream())
            .toList();

    assertThat(names).contains("max-size", "replaceWhere", "retries_total", "replay");
    assertThat(names).filteredOn(name -> tests.indexOf(name) < 0).isEmpty();
  }

  /** The run on the release shows that the program has not been changed along with the code. */
  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void theCallsThatItNamesDoWhatItSays(boolean onTheRelease) throws Exception {
    Workspace workspace = new Workspace(directory);
    try (var postgres = new PostgresServer();
        var collector = new LineCollector()) {
      String[] arguments = {postgres.url(), "" + collector.port(), "" + Ports.free()};
      try (var program =
          onTheRelease
              ? Release.last().start(workspace, ReleasedCalls.class, arguments)
              : Release.startToday(workspace, ReleasedCalls.class, arguments)) {
        program.assertExits(0);
      }
      assertThat(collector.lines()).containsExactly("<tea>");
    }
  }

  @Test
  void theCommandsOfItsFirstPipelineDeliverAndReplay() throws Exception {
    Files.createSymbolicLink(directory.resolve("bin"), Path.of("../bin").toAbsolutePath());
    Path shop = Files.createDirectory(directory.resolve("shop"));
    String section = page("getting-started").split("## A pipeline file")[1];
    try (var postgres = new PostgresServer()) {
      for (String block : DocsTest.found("(?s)```(\\w+\n.*?)```", section)) {
        String code = block.split("\n", 2)[1];
        switch (block.split("\n", 2)[0]) {
          case "sql" -> postgres.execute(code);
          case "hocon" -> Files.writeString(shop.resolve("items.conf"), code);
          default -> type(code, "URL=" + postgres.url());
        }
      }

      assertThat(postgres.rows("select * from items order by id"))
          .containsExactly("1|tea", "2|marmalade");
    }
  }

  @Test
  void itsPipelineToAnHttpApiPostsAsItSays() throws Exception {
    Workspace workspace = new Workspace(directory);
    List<HttpCollector.Post> posts = new CopyOnWriteArrayList<>();
    try (var api = new HttpCollector()) {
      api.answer(
          post -> {
            posts.add(post);
            return HttpCollector.Reply.OK;
          });
      Files.writeString(
          workspace.file(),
          DocsTest.found("(?s)```hocon\n(.*?)```", page("http")).get(0)
              + "sinkpool.sinks.events { url = \"%s\", token.file = token }".formatted(api.url()));
      Files.writeString(directory.resolve("token"), "sesame");
      workspace.drop(Workspace.records(0, 600));

      Workspace.Result result = workspace.execute("run", "--once");
      assertThat(result.status()).as(result.output()).isZero();
    }

    assertThat(posts)
        .flatMap(HttpCollector.Post::lines)
        .containsExactlyInAnyOrderElementsOf(Workspace.records(0, 600));
    assertThat(posts)
        .allSatisfy(
            post -> {
              assertThat(post.lines()).hasSizeLessThanOrEqualTo(500);
              assertThat(post.headers().get("Authorization")).containsExactly("Bearer sesame");
              assertThat(post.headers().get("X-Team")).containsExactly("orders");
            });
  }

  private static String page(String name) throws IOException {
    return Files.readString(Release.last().checkout().resolve("docs/" + name + ".md"));
  }

  private void type(String commands, String variable) throws Exception {
    try (var shell =
        AppProcess.command(new Workspace(directory), "env", variable, "bash", "-ec", commands)) {
      shell.assertExits(0);
    }
  }
}
