package dev.sinkpool.app.config;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.internal.Require;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The keys directly under {@code sinkpool}. Their defaults are in {@code reference.conf}. */
public final class AppSettings {
  private Duration batchInterval = Duration.ZERO;
  private Path stateDirectory;
  private @Nullable Path deadLetterDirectory;

  AppSettings(ConfigBlock block, Path file) {
    stateDirectory = Path.of(file.toAbsolutePath().normalize() + ".state");
    for (ConfigBlock layer : List.of(ConfigBlock.defaults(AppSettings.class, "app"), block)) {
      layer.duration(
          "batch-interval", value -> batchInterval = Require.positive("batchInterval", value));
    }
    block.path("state-dir", value -> stateDirectory = notAFile(value));
    block.path("dead-letter-dir", value -> deadLetterDirectory = notAFile(value));
  }

  private static Path notAFile(Path path) {
    Require.that(
        !Files.isRegularFile(path), "directory", path, "it must be a directory, but is a file");
    return path;
  }

  public Duration batchInterval() {
    return batchInterval;
  }

  public Path stateDirectory() {
    return stateDirectory;
  }

  public Optional<Path> deadLetterDirectory() {
    return Optional.ofNullable(deadLetterDirectory);
  }
}
