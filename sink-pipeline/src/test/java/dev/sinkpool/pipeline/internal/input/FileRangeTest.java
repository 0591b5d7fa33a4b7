package dev.sinkpool.pipeline.internal.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FileRangeTest {
  private static final int LINES = 50_000;
  private final List<Closeable> open = new ArrayList<>();
  @TempDir Path directory;

  @AfterEach
  void close() throws IOException {
    for (Closeable file : open) {
      file.close();
    }
  }

  private Path write(String name, String word) throws IOException {
    return Files.writeString(directory.resolve(name), ("{\"v\":\"" + word + "\"}\n").repeat(LINES));
  }

  private Iterator<JsonRecord> begin(Path path) throws IOException {
    InputFile file = InputFile.at(path, Encoding.UTF_8);
    long length = Files.size(path);
    return new FileRange(file, length, file.tailDigestAt(length), 0, length, false, 1000)
        .records(open::add);
  }

  @Test
  void failsIfItsFileIsRewrittenInPlaceWhileItIsRead() throws IOException {
    Iterator<JsonRecord> records = begin(write("log", "old"));
    write("log", "new");

    assertThatThrownBy(() -> records.forEachRemaining(record -> {}))
        .hasMessageContaining("has changed");
  }

  @Test
  void readsOnIfItsFileIsOnlyRenamed() throws IOException {
    Iterator<JsonRecord> records = begin(write("log", "old"));
    Files.move(directory.resolve("log"), directory.resolve("log.1"));
    write("log", "new");

    assertThat(records)
        .toIterable()
        .hasSize(LINES)
        .allMatch(record -> record.toString().contains("old"));
  }
}
