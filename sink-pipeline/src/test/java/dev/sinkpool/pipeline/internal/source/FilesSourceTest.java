package dev.sinkpool.pipeline.internal.source;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.testkit.MemorySink;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.FileTime;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FilesSourceTest extends SourceFixture {
  private static final String FILES = "type = files, path = in";

  private Path append(String name, String text) throws IOException {
    return Files.writeString(
        Files.createDirectories(directory.resolve("in")).resolve(name),
        text,
        StandardOpenOption.CREATE,
        StandardOpenOption.APPEND);
  }

  private static String lines(int... ids) {
    return IntStream.of(ids).mapToObj(id -> "{\"id\":" + id + "}\n").collect(Collectors.joining());
  }

  private static List<Long> ids(MemorySink<Fields> sink) {
    return sink.records().stream().map(record -> (Long) record.get("id")).sorted().toList();
  }

  @Test
  void readsOldFilesNewFilesAndAppendedLinesOnceAcrossRestarts() throws IOException {
    Files.setLastModifiedTime(append("old", lines(1)), FileTime.fromMillis(0));
    runOnce(FILES);
    append("old", lines(2));
    append("new", lines(3));
    runOnce(FILES);
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(1L, 2L, 3L);
  }

  @Test
  void passesOverHiddenAndTemporaryFiles() throws IOException {
    for (String name :
        List.of(
            ".hidden",
            "_SUCCESS",
            "a.tmp",
            "a.jsonl~",
            "a.part",
            "a.crdownload",
            "~$a",
            "Thumbs.db")) {
      append(name, lines(1));
    }
    append("part-00000", lines(2));
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(2L);
  }

  @Test
  void waitsForALineThatIsStillBeingWritten() throws IOException {
    append("a", lines(1) + "{\"id\":");
    try (var feed = open(FILES, false, output("memory", memory, Guarantee.AT_LEAST_ONCE))) {
      feed.deliver();
      append("a", "2}");
      feed.deliver();
      append("a", "\n" + lines(3));
      feed.deliver();
    }

    assertThat(ids(memory)).containsExactly(1L, 2L, 3L);
    assertThat(letters.records()).isEmpty();
  }

  @Test
  void reportsHalfALineOnceAndStillDeliversItIfItIsFinished() throws IOException {
    append("a", lines(1) + "{\"id\":");
    runOnce(FILES);
    runOnce(FILES);
    append("a", "2}\n");
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(1L, 2L);
    assertThat(letters.records())
        .singleElement()
        .satisfies(
            letter -> {
              assertThat(letter.reason()).startsWith("it is half a line");
              assertThat(letter.origin()).endsWith("/a:2");
            });
  }

  @Test
  void followsARotatedFileAndReadsItsSuccessorFromTheStart() throws IOException {
    Path log = append("log", lines(1, 2));
    runOnce(FILES);
    append("log", lines(3));
    Files.move(log, log.resolveSibling("log.1"));
    append("log", lines(1, 2, 4));
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(1L, 1L, 2L, 2L, 3L, 4L);
  }

  @Test
  void aFileThatIsRewrittenIsANewFileEvenToTheLedger() throws IOException {
    Output once = output("once", memory, Guarantee.EXACTLY_ONCE);
    Path file = append("a", lines(1, 2));
    runOnce(FILES, once);
    Files.writeString(file, lines(1, 3));
    runOnce(FILES, once);

    assertThat(ids(memory)).containsExactly(1L, 1L, 2L, 3L);
  }

  @Test
  void aFileThatIsReplacedUnderABatchIsReadAsTheNewFileAlone() throws IOException {
    Path file = append("a", lines(1, 2));
    try (var feed = open(FILES, true, output("once", memory, Guarantee.EXACTLY_ONCE))) {
      Files.writeString(file, lines(1, 30));
      assertThat(feed.deliver()).isFalse();
      feed.deliver();
    }

    assertThat(ids(memory)).containsExactly(1L, 30L);
    assertThat(letters.records()).isEmpty();
  }

  @Test
  void mendingTheLineThatStoppedTheStreamDeliversNothingTwice() throws IOException {
    Sink<Fields> sink =
        Sink.of("strict", memory, SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
    Output strict = output(sink, false);
    memory.refuse(record -> record.toString().contains("666"));
    Path file = append("a", lines(1, 2));
    runOnce(FILES, strict);
    append("a", lines(3, 666));
    assertThatThrownBy(() -> runOnce(FILES, strict)).isInstanceOf(BadRecordException.class);

    Files.writeString(file, lines(1, 2, 3, 4));
    runOnce(FILES, strict);

    assertThat(ids(memory)).containsExactly(1L, 2L, 3L, 4L);
  }

  @Test
  void aMendedFileIsRefusedIfRecordsAfterTheBadLineHaveArrived() throws IOException {
    Sink<Fields> sink =
        Sink.of("strict", memory, SinkSettings.builder().guarantee(Guarantee.EXACTLY_ONCE).build());
    Output strict = output(sink, false);
    String rest = ("{\"id\":2,\"text\":\"" + "x".repeat(30_000) + "\"}\n").repeat(100);
    // The second range must commit, however soon the first one fails.
    memory.refuse(
        record -> {
          if (record.get("id").equals(666L)) {
            await().until(() -> !memory.records().isEmpty());
            return true;
          }
          return false;
        });
    Path file = append("a", lines(1, 666) + rest);
    assertThatThrownBy(() -> runOnce(FILES, strict)).isInstanceOf(BadRecordException.class);
    Files.writeString(file, lines(1, 3) + rest);
    assertThatThrownBy(() -> runOnce(FILES, strict)).hasMessageContaining("Undo the change");

    Files.writeString(file, lines(1, 666) + rest);
    runOnce(FILES, output("strict", memory, Guarantee.EXACTLY_ONCE));
    assertThat(memory.records()).hasSize(101);
    assertThat(letters.records()).hasSize(1);
  }

  @Test
  void theRestOfARotatedFileComesBeforeItsSuccessorAlsoAfterARestart() throws IOException {
    Sink<Fields> sink = Sink.of("ordered", memory);
    Output ordered = output(sink, true);
    Path log = append("log", lines(1));
    runOnce(FILES, ordered);
    append("log", lines(2));
    Files.move(log, log.resolveSibling("log.1"));
    append("log", lines(3));
    open(FILES, true, ordered).close();
    runOnce(FILES, ordered);
    assertThat(texts(memory)).containsExactly("{\"id\":1}", "{\"id\":2}", "{\"id\":3}");
  }

  @Test
  void aFileWhoseFirstLineIsMendedKeepsItsPlace() throws IOException {
    Sink<Fields> sink = Sink.of("ordered", memory);
    Output ordered = output(sink, true);
    Path first = append("day1", "{oops}\n");
    append("day2", lines(2));
    assertThatThrownBy(() -> runOnce(FILES, ordered)).isInstanceOf(BadRecordException.class);
    Files.writeString(first, lines(1));
    runOnce(FILES, ordered);
    assertThat(texts(memory)).containsExactly("{\"id\":1}", "{\"id\":2}");
  }

  @Test
  void equalElementsOnOneLineHaveDifferentOrigins() throws IOException {
    memory.refuse(record -> true);
    append("a", "[{\"id\":1},{\"id\":1}]");
    runOnce(FILES);
    assertThat(letters.records())
        .map(letter -> letter.origin().replaceFirst(".*/", ""))
        .containsExactly("a:1", "a:1, byte 10");
  }

  @Test
  void aLinkBesideItsTargetIsNotASecondFile() throws IOException {
    Path file = append("log", lines(1));
    Files.createSymbolicLink(file.resolveSibling("current"), file);
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(1L);
  }

  @Test
  void aFileThatIsRenamedUnderABatchIsFoundAgain() throws IOException {
    Path file = append("a", lines(1));
    try (var feed = open(FILES, true, output("memory", memory, Guarantee.AT_LEAST_ONCE))) {
      Files.move(file, file.resolveSibling("b"));
      assertThat(feed.deliver()).isFalse();
      feed.deliver();
    }

    assertThat(ids(memory)).containsExactly(1L);
  }

  @Test
  void aSinkThatFailedGetsTheBatchAfterARestartAndTheOtherDoesNot() throws IOException {
    try (var second = new MemorySink<Fields>()) {
      Output[] outputs = {
        output("first", memory, Guarantee.AT_LEAST_ONCE),
        output("second", second, Guarantee.EXACTLY_ONCE)
      };
      append("a", lines(1));
      second.beforeCommit(
          () -> {
            if (!memory.records().isEmpty()) {
              throw new TransientException("away");
            }
          });
      assertThatThrownBy(() -> runOnce(FILES, outputs)).isInstanceOf(TransientException.class);

      second.beforeCommit(() -> {});
      append("a", lines(2));
      runOnce(FILES, outputs);

      assertThat(ids(memory)).containsExactly(1L, 2L).isEqualTo(ids(second));
    }
  }

  @Test
  void theLedgerOutlivesTheStateAndForgetsFilesThatAreGone() throws IOException {
    Output once = output("once", memory, Guarantee.EXACTLY_ONCE);
    Path file = append("a", lines(1));
    runOnce(FILES, once);
    Files.delete(directory.resolve("state/state.json"));
    append("a", lines(2));
    runOnce(FILES, once);
    assertThat(ids(memory)).containsExactly(1L, 2L);

    String stream =
        new ObjectMapper()
            .readTree(directory.resolve("state/state.json").toFile())
            .at("/streams/files/once")
            .asText();
    assertThat(once.sink().committed(stream)).hasSize(1);
    Files.delete(file);
    runOnce(FILES, once);
    assertThat(once.sink().committed(stream)).isEmpty();
    assertThat(directory.resolve("state/state.json")).content().doesNotContain("#");
  }

  @Test
  void resumesFromAStateOfFormatVersion1() throws IOException {
    append("a.jsonl", lines(1, 2));
    Files.writeString(
        Files.createDirectory(directory.resolve("state")).resolve("state.json"),
        """
        {"version": 1,
         "files": [{"shard": "a.jsonl#037c9214eef74cc3", "uri": "file:///moved/in/a.jsonl", "key": "", "head": "037c9214eef74cc3", "length": 9, "seam": "51bc513113548e062ada62b03efea153"}],
         "positions": {"files": {"memory": {"a.jsonl#037c9214eef74cc3": 9}}}}
        """);
    runOnce(FILES);

    assertThat(ids(memory)).containsExactly(2L);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "{\"version\": 4} | written by a later release",
        "{\"version\": 1} | is damaged",
        "{\"vers | is damaged"
      })
  void refusesAStateThatItCannotReadWhole(String state, String message) throws IOException {
    append("a", lines(1));
    Files.writeString(
        Files.createDirectory(directory.resolve("state")).resolve("state.json"), state);

    assertThatThrownBy(() -> runOnce(FILES))
        .isInstanceOf(IOException.class)
        .hasMessageContaining(message);
  }
}
