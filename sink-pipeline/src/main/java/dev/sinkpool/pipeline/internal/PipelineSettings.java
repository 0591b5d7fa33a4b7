package dev.sinkpool.pipeline.internal;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The keys directly under {@code sinkpool}. Their defaults are in {@code reference.conf}. */
public final class PipelineSettings {
  private Duration batchInterval = Duration.ZERO;
  private Path stateDirectory;
  private @Nullable Path deadLetterDirectory;
  private @Nullable String deadLetters;

  public PipelineSettings(ConfigBlock block, Path file) {
    stateDirectory = Path.of(file.toAbsolutePath().normalize() + ".state");
    for (ConfigBlock layer : List.of(ConfigBlock.defaults(PipelineSettings.class, "app"), block)) {
      layer.duration(
          "batch-interval", value -> batchInterval = Require.positive("batchInterval", value));
    }
    block.path("state-dir", value -> stateDirectory = notAFile(value));
    block.text(
        "dead-letter-dir",
        value -> {
          boolean isUri = value.matches("[a-zA-Z][\\w+.-]+:/.*");
          deadLetterDirectory = isUri ? null : notAFile(block.path("dead-letter-dir"));
          deadLetters = isUri ? value : "file:" + deadLetterDirectory;
        });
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

  /** Where dead letters go, as Hadoop spells it. */
  public Optional<String> deadLetters() {
    return Optional.ofNullable(deadLetters);
  }

  /** The same, if it is a local directory. */
  public Optional<Path> deadLetterDirectory() {
    return Optional.ofNullable(deadLetterDirectory);
  }
}
