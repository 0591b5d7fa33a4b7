package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.app.pipeline.PipelineModule;
import dev.sinkpool.pipeline.Pipeline;
import dev.sinkpool.pipeline.PipelineFile;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.servers.Ports;
import dev.sinkpool.tcp.internal.TcpType;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.SparkConf;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ConfigurationTest {
  private static final String SOURCE = "source { type = files, path = in }\n";
  private static final String SINK = "sinks.feed { type = tcp, host = localhost, port = 1 }\n";
  private Workspace workspace;

  @BeforeEach
  void create(@TempDir Path directory) {
    workspace = new Workspace(directory);
  }

  static Stream<Arguments> mistakes() {
    return Stream.of(
        Arguments.of(
            SOURCE + SINK + "sinks.feed.pool.max-size = 0",
            "sinkpool.sinks.feed.pool.max-size (pipeline.conf:4) is 0; it must be at least 1"),
        Arguments.of(
            SOURCE + SINK + "batch-intervall = 1s",
            "sinkpool.batch-intervall (pipeline.conf:4) is \"1s\", but is not a known key; did you mean batch-interval?"),
        Arguments.of(
            SOURCE + SINK + "metrics.port = high",
            "sinkpool.metrics.port (pipeline.conf:4) is \"high\"; it must be a whole number"),
        Arguments.of(
            SOURCE + "sinks.feed.type = carrier-pigeon",
            "is \"carrier-pigeon\"; it must be one of"),
        Arguments.of(SOURCE + "sinks = [{ password = hunter2 }]", "is a list; it must be a block"),
        Arguments.of(SOURCE + "sinks.a {\npassword \"hunter2\"\n}", "this is not valid HOCON"),
        Arguments.of(SOURCE + "sinks.a {\ntoken \"hunter2\"\n}", "this is not valid HOCON"),
        Arguments.of(SOURCE + "sinks {}", "the stream would have no output"),
        Arguments.of(SINK, "sinkpool.source is missing"),
        Arguments.of(
            SINK + "source { type = files, path = out }",
            "sinkpool.source.path (pipeline.conf:3) is \"out\"; there is no "),
        Arguments.of(
            SOURCE + SINK + "sinks.feed.guarantee = exactly-once",
            "its transport has no transaction"),
        Arguments.of(
            SOURCE + SINK + "state-dir = ${NO_SUCH_VARIABLE}",
            "pipeline.conf: 4: Could not resolve substitution"),
        Arguments.of(SOURCE + SINK + "include \"nowhere.conf\"", "nowhere.conf"),
        Arguments.of(SOURCE + SINK + "}\nstate-dir = s\nother {", "it belongs inside sinkpool"),
        Arguments.of(SOURCE + "sinks {", "pipeline.conf: "));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("mistakes")
  void aMistakeExitsWith2AndOneLine(String settings, String message) throws IOException {
    workspace.pipeline("%s", settings);

    Workspace.Result result = workspace.execute("run", "--once");

    assertThat(result.status()).isEqualTo(2);
    assertThat(result.output()).contains(message).doesNotContain("hunter2").hasLineCount(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileWithAByteOrderMarkAndCrlfAndCheckWritesNothing(String charset) throws IOException {
    try (var server = new LineCollector()) {
      Path file =
          workspace.pipeline(
              SOURCE
                  + "dead-letter-dir = rejected, sinks.\"fée\" { type = tcp, host = localhost, port = %d }",
              server.port());
      Files.writeString(
          file, "\uFEFF" + Files.readString(file).replace("\n", "\r\n"), Charset.forName(charset));

      Workspace.Result result = workspace.execute("check");

      assertThat(result.output()).endsWith("sink fée: ok\n");
      assertThat(result.status()).isZero();
      assertThat(workspace.directory().toFile().list()).containsOnly("in", "pipeline.conf");
    }
  }

  @Test
  void aLegacyCodePageIsHarmlessInACommentAndRefusedInAValue() throws IOException {
    Path file = workspace.pipeline(SOURCE + SINK + "# café\nstate-dir = ${?NO_SUCH_VARIABLE}");
    Files.writeString(file, Files.readString(file), ISO_8859_1);
    assertThatCode(() -> PipelineModule.load(file)).doesNotThrowAnyException();

    Files.writeString(
        file,
        Files.readString(file, ISO_8859_1).replace("# café", "dead-letter-dir = café"),
        ISO_8859_1);
    assertThatThrownBy(() -> PipelineModule.load(file))
        .hasMessageStartingWith(
            "pipeline.conf: 4: sinkpool.dead-letter-dir holds bytes that are not UTF-8");
  }

  @Test
  void aTypeThatIsRegisteredTwiceIsRefusedWithBothClasses() throws IOException {
    Path file = workspace.pipeline(SOURCE + SINK);

    assertThatThrownBy(
            () ->
                Pipeline.of(
                    PipelineFile.read(file),
                    file,
                    List.of(new TcpType(), new TcpType()),
                    new SparkConf()))
        .hasMessageContaining("registered by " + TcpType.class.getName() + " and by ");
  }

  @Test
  void aLinePassesThroughTcpByteForByte() throws IOException {
    List<String> lines = List.of(" { \"a\" : 1.0E2, \"b\":\"\\u00e9\" }\t");
    try (var server = new LineCollector()) {
      workspace.pipeline(
          SOURCE + "sinks.feed { type = tcp, host = localhost, port = %d }", server.port());
      workspace.drop(lines);

      assertThat(workspace.execute("run", "--once").status()).isZero();

      await().until(() -> server.lines().equals(lines));
    }
  }

  @Test
  void aServerThatCannotBeReachedIsNamedInOneSentence() throws IOException {
    int port = Ports.free();
    workspace.pipeline(SOURCE + "sinks.feed { type = tcp, host = \"127.0.0.1\", port = %d }", port);

    Workspace.Result result = workspace.execute("check");

    assertThat(result.status()).isOne();
    assertThat(result.output())
        .endsWith("\nsink feed: cannot connect to 127.0.0.1:" + port + ": Connection refused\n");
  }

  @Test
  void writingFromTheDriverKeepsTheOrder() throws IOException {
    try (var server = new LineCollector()) {
      workspace.pipeline(
          SOURCE + "sinks.feed { type = tcp, host = localhost, port = %d, write-from = driver }",
          server.port());
      workspace.drop(Workspace.records(0, 100_000));

      assertThat(workspace.execute("run", "--once").status()).isZero();

      await().until(() -> server.lines().equals(Workspace.records(0, 100_000)));
    }
  }
}
