package dev.sinkpool.pipeline.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Span;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A log that is rotated is delivered once, whenever the pipeline looks at it. */
class RotationTest extends SourceFixture {
  private static final String FILES = "type = files, path = in";

  private Path in(String name) throws IOException {
    return Files.createDirectories(directory.resolve("in")).resolve(name);
  }

  private void write(String name, int from, int until) throws IOException {
    try (OutputStream file = Files.newOutputStream(in(name));
        OutputStream out = name.endsWith(".gz") ? new GZIPOutputStream(file) : file) {
      for (int id = from; id < until; id++) {
        out.write(("{\"id\":" + id + "}\n").getBytes(UTF_8));
      }
    }
  }

  private static void drain(Source.Feed feed) throws IOException {
    for (int look = 0; look < 4; look++) {
      feed.deliver();
    }
  }

  @Test
  void theOriginalMayGoWhileItsCopyIsBeingComparedWithIt() throws IOException {
    write("app.log.1", 0, 50);
    Path original = in("app.log.1");
    console =
        words -> {
          if (words.contains("is not JSON")) {
            original.toFile().delete();
          }
        };
    try (var feed = open(FILES, false, output("memory", memory, Guarantee.AT_LEAST_ONCE))) {
      feed.deliver();
      write("app.log.1.gz", 0, 50);
      Files.writeString(in("a"), "This is spoken of in the middle of the look.\n");
      drain(feed);
    }

    assertThat(original).doesNotExist();
    assertThat(texts(memory)).hasSize(50).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @CsvSource({
    "AT_LEAST_ONCE, app.log.1, true",
    "EXACTLY_ONCE, app.log.1, true",
    "EXACTLY_ONCE, app.log.1.gz, true",
    "EXACTLY_ONCE, app.log.1.gz, false"
  })
  void theLogMayGrowAndBeReadBetweenItsCopyAndItsTruncation(
      Guarantee guarantee, String lastName, boolean isCopySeen) throws IOException {
    Output output = output("memory", memory, guarantee);
    write("app.log", 0, 40);
    try (var feed = open(FILES, false, output)) {
      feed.deliver();
      if (isCopySeen) {
        write("app.log.1", 0, 50);
      }
      write("app.log", 0, 60);
      feed.deliver();
      write("app.log", 60, 70);
      Files.deleteIfExists(in("app.log.1"));
      write(lastName, 0, 50);
      drain(feed);
    }
    runOnce(FILES, output);

    assertThat(texts(memory)).hasSize(70).doesNotHaveDuplicates();
  }

  @ParameterizedTest
  @CsvSource({
    "app.log, app.1.log, 10",
    "app.log, app-20240304.log, 10",
    "app.1.log, app.2.log.gz, 10",
    "app.json.1, app.json.2.gz, 10",
    "messages.1, messages.2.gz, 10",
    "app.json, app.1.json, 10",
    "www.a.org.json, www.a.org-2024-03-04.json, 10",
    "app.1.json, app.2.json.gz, 10",
    "app.json, app-20240304.json.gz, 10",
    "part.0001.json, part.0002.json.gz, 15",
    "orders.json, orders-2.json, 15",
    "orders-20240304.json, orders-20240305.json, 15",
    "orders-20240304.json, orders-20240305.json.gz, 15",
    "orders.1.json, orders.2.json, 15"
  })
  void aFileThatBeginsLikeOneThatIsGoneIsThatOneIfItsNameSaysSo(
      String first, String second, int records) throws IOException {
    write(first, 0, 5);
    runOnce(FILES);
    write(second, 0, 10);
    Files.delete(in(first));
    runOnce(FILES);

    assertThat(memory.records()).hasSize(records);
  }

  @Test
  void theNextPartIsANewFileEvenWithTheIdentityOfTheLast() throws IOException {
    write("part.0001.json", 0, 5);
    runOnce(FILES);
    Files.move(in("part.0001.json"), in("part.0002.json"));
    write("part.0002.json", 0, 10);
    Files.setLastModifiedTime(in("part.0002.json"), FileTime.from(Instant.now().plusSeconds(5)));
    runOnce(FILES);

    assertThat(memory.records()).hasSize(15);
  }

  @Test
  void aGapInWhatIsDeliveredOfALogIsFilledFromItsCopy() throws IOException {
    Output output = output("memory", memory, Guarantee.EXACTLY_ONCE);
    write("app.log", 10, 20);
    runOnce(FILES, output);
    write("app.log", 10, 40);
    try (var feed = open(FILES, false, output)) {
      JsonNode state = new ObjectMapper().readTree(directory.resolve("state/state.json").toFile());
      var lastTen =
          new Span(
              state.at("/streams/files/memory").asText(),
              state.at("/files/0/shard").asText(),
              200,
              300);
      output
          .client()
          .withLedger(
              ledger -> {
                ledger.add(lastTen.stream(), lastTen.shard(), lastTen.from(), lastTen.until());
                return true;
              });
      write("app.log.1", 10, 40);
      write("app.log", 40, 50);
      drain(feed);
    }

    assertThat(texts(memory)).hasSize(30).doesNotHaveDuplicates().doesNotContain("{\"id\":30}");
  }
}
