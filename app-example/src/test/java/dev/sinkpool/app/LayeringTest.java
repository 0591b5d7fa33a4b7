package dev.sinkpool.app;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the Maven enforcer cannot see, since it knows modules and not packages. */
class LayeringTest {
  @Test
  void otherModulesReachThePoolThroughItsFaceAlone() throws IOException {
    List<Path> sources;
    try (Stream<Path> files = Files.walk(Path.of(".."))) {
      sources =
          files
              .filter(file -> file.toString().matches("(?!.*/sink-pool/).*/src/main/.*\\.java"))
              .toList();
    }

    assertThat(sources)
        .isNotEmpty()
        .allSatisfy(source -> assertThat(source).content(UTF_8).doesNotContain(".pool.internal."));
  }
}
