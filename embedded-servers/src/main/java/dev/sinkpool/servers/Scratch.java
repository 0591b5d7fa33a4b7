package dev.sinkpool.servers;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;

/** A temporary directory that is deleted on close. */
public record Scratch(Path path) implements AutoCloseable {

  public static Scratch create(String purpose) throws IOException {
    return new Scratch(Files.createTempDirectory("sinkpool-" + purpose + "-"));
  }

  @Override
  public void close() throws IOException {
    if (Files.exists(path)) {
      try (Stream<Path> files = Files.walk(path)) {
        for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
          Files.deleteIfExists(file);
        }
      }
    }
  }
}
