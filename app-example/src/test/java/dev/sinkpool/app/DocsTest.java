package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.sinkpool.api.SinkType;
import dev.sinkpool.app.pipeline.PipelineModule;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The examples in the manual compile or load, and the links lead somewhere. */
class DocsTest {
  private static final List<String> PACKAGES =
      List.of(
          "java.io",
          "java.math",
          "java.nio.file",
          "java.util",
          "java.time",
          "java.net",
          "java.net.http",
          "dev.sinkpool.api.config",
          "dev.sinkpool.api.support",
          "org.apache.spark.api.java",
          "org.apache.spark.sql",
          "org.apache.spark.streaming.api.java",
          "dev.sinkpool.api",
          "dev.sinkpool.pool",
          "dev.sinkpool.spark",
          "dev.sinkpool.testkit");

  /** What the examples take as given. */
  private static final String PARAMETERS =
      """
      String url, JavaStreamingContext streaming, JavaDStream<String> stream, JavaRDD<String> rdd,
      Dataset<Row> dataset, Sink<String> sink, Sink<Fields> rowSink, Map<String, Object> consumer,
      ConfigBlock settings, ConnectionFactory<String> factory, ConnectionFactory<DeadLetter> deadLetterFactory""";

  static List<Path> pages() throws IOException {
    return pagesOf(Path.of(".."));
  }

  static List<Path> pagesOf(Path checkout) throws IOException {
    try (Stream<Path> top = Files.list(checkout);
        Stream<Path> docs = Files.list(checkout.resolve("docs"))) {
      return Stream.concat(top, docs).filter(file -> file.toString().endsWith(".md")).toList();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void examplesWorkAndLinksLeadSomewhere(Path page, @TempDir Path directory) throws IOException {
    String text = Files.readString(page);
    // Whole files are built by examples/ and by .ci/check-plug-in.
    for (MatchResult shown :
        Pattern.compile("(?s)<!-- (examples/\\S+) -->\n```\\w+\n(.*?)```")
            .matcher(text)
            .results()
            .toList()) {
      assertThat(Path.of("..", shown.group(1))).hasContent(shown.group(2));
    }
    assertFragmentsCompileAndLoad(text, directory);
    assertThat(found("]\\(([\\w./-]+)[#)]", text))
        .allSatisfy(link -> assertThat(page.resolveSibling(link)).exists());
  }

  static void assertFragmentsCompileAndLoad(String text, Path directory) throws IOException {
    for (String java : found("(?s)```java\n(?!import |package )(.*?)```", text)) {
      assertCompiles(java, directory);
    }
    // begin needs: pipeline
    Files.createDirectory(directory.resolve("in"));
    for (String hocon : found("(?s)```hocon\n(.*?)```", text)) {
      Path file = Files.writeString(directory.resolve("example.conf"), hocon);
      assertThatCode(() -> PipelineModule.load(file)).as(hocon).doesNotThrowAnyException();
    }
    // end needs: pipeline
  }

  private static void assertCompiles(String example, Path directory) throws IOException {
    List<String> imports = new ArrayList<>(PACKAGES.stream().map(name -> name + ".*").toList());
    for (SinkType type : SinkType.installed()) {
      imports.add(type.getClass().getPackageName().replace(".internal", "") + ".*");
    }
    imports.add("com.typesafe.config.ConfigFactory");
    imports.add("org.apache.spark.streaming.kafka010.*"); // needs: kafka
    imports.add("org.apache.kafka.clients.consumer.*"); // needs: kafka
    imports.add("org.apache.hadoop.hbase.client.Put"); // needs: hbase
    imports.add("org.apache.hadoop.hbase.util.Bytes"); // needs: hbase
    Path source =
        Files.writeString(
            directory.resolve("Example.java"),
            imports.stream().map(name -> "import " + name + ";\n").collect(Collectors.joining())
                + "class Example { void run("
                + PARAMETERS
                + ") throws Exception {\n"
                + example
                + "}}");
    var errors = new ByteArrayOutputStream();
    int status =
        ToolProvider.getSystemJavaCompiler()
            .run(
                null,
                null,
                errors,
                "-proc:none",
                "-encoding",
                "UTF-8",
                "-cp",
                System.getProperty("java.class.path"),
                source.toString());
    assertThat(status).as(() -> errors.toString(UTF_8)).isZero();
  }

  static List<String> found(String pattern, String text) {
    return Pattern.compile(pattern).matcher(text).results().map(match -> match.group(1)).toList();
  }
}
