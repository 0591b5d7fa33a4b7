// needs: history
package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.servers.Sample;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** The compiled checkout of a release, as .ci/check-release leaves it in {@code releases.dir}. */
record Release(Path checkout) {
  private static final String TODAY = System.getProperty("java.class.path");

  /** The oldest comes first. */
  static List<Release> all() throws IOException {
    String directory = System.getProperty("releases.dir");
    assumeTrue(directory != null, "no release is built; run .ci/check-release");
    try (Stream<Path> checkouts = Files.list(Path.of(directory))) {
      return checkouts.sorted().map(Release::new).toList();
    }
  }

  static Release last() throws IOException {
    return all().get(all().size() - 1);
  }

  boolean isAtLeast(String version) {
    return toString().compareTo(version) >= 0;
  }

  /** The last release takes every case, and an older one a sample of those that call this. */
  void assumeInSample(String name) throws IOException {
    assumeTrue(equals(last()) || Sample.has(this + name), "not in the sample");
  }

  /** As the release's bin/sinkpool starts it. */
  AppProcess launch(Workspace workspace, String... arguments) throws IOException {
    return start(workspace, classPath(), "dev.sinkpool.app.Main", arguments);
  }

  /** Compiles a program of these tests against the release, as its user would, and starts it. */
  AppProcess start(Workspace workspace, Class<?> program, String... arguments) throws IOException {
    Path classes = checkout.resolve(program.getSimpleName());
    if (!Files.exists(classes)) {
      String source = "src/test/java/" + program.getName().replace('.', '/') + ".java";
      String[] options = {"-proc:none", "-cp", classPath(), "-d", classes.toString(), source};
      var errors = new ByteArrayOutputStream();
      int status = ToolProvider.getSystemJavaCompiler().run(null, null, errors, options);
      assertThat(status)
          .withFailMessage(
              "%s must still compile against %s, whose names are promised:%n%s",
              source, this, errors.toString(UTF_8))
          .isZero();
    }
    return start(
        workspace, classes + File.pathSeparator + classPath(), program.getName(), arguments);
  }

  /** Starts the same program on today's code. */
  static AppProcess startToday(Workspace workspace, Class<?> program, String... arguments)
      throws IOException {
    return start(workspace, TODAY, program.getName(), arguments);
  }

  private static AppProcess start(
      Workspace workspace, String classPath, String main, String... arguments) throws IOException {
    List<String> options = List.of("-Dspark.master=local[2]", "-Dspark.sql.shuffle.partitions=2");
    return AppProcess.java(workspace, options, classPath, main, List.of(arguments), Map.of());
  }

  /**
   * The release's modules and libraries. Today's libraries follow, for what only a program needs.
   */
  private String classPath() throws IOException {
    Path app = checkout.resolve("app-example/target");
    String root = Path.of("..").toAbsolutePath().normalize() + "/";
    return Stream.concat(
            Stream.of(app + "/classes", Files.readString(app.resolve("libraries"))),
            Stream.of(TODAY.split(File.pathSeparator))
                .filter(entry -> !entry.startsWith(root) && !entry.contains("/dev/sinkpool/")))
        .collect(joining(File.pathSeparator));
  }

  @Override
  public String toString() {
    return checkout.getFileName().toString();
  }
}
