package dev.sinkpool.pipeline.internal.source;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.pool.DeadLetter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** JSON Lines as people save them. */
class SavedFormsTest extends SourceFixture {
  private static final List<String> RECORDS =
      List.of(
          "{\"id\":1,\"name\":\"Zoë 😭 \u0A0D\"}",
          "{\"id\":2,\"price\":1.10,\"big\":12345678901234567890}");
  private static final String CLEAN = String.join("\n", RECORDS) + "\n";

  static Stream<Arguments> ordinaryForms() throws IOException {
    return Stream.of(
        form("clean", CLEAN, "UTF-8"),
        form("byte-order mark", "\uFEFF" + CLEAN, "UTF-8"),
        form(
            "two marked files joined",
            "\uFEFF" + RECORDS.get(0) + "\n\uFEFF" + RECORDS.get(1),
            "UTF-8"),
        form("UTF-16LE with CRLF", "\uFEFF" + CLEAN.replace("\n", "\r\n"), "UTF-16LE"),
        form("UTF-16BE", "\uFEFF" + CLEAN, "UTF-16BE"),
        form("UTF-16LE, unmarked and unterminated", CLEAN.strip(), "UTF-16LE"),
        form("UTF-32", "\uFEFF" + CLEAN, "UTF-32LE"),
        form("CR", CLEAN.replace("\n", "\r"), "UTF-8"),
        form("blank lines", "\n \t\n" + CLEAN.replace("\n", "  \n\n") + "  ", "UTF-8"),
        form("no final newline", CLEAN.strip(), "UTF-8"),
        Arguments.of("gzip", gzip(CLEAN.strip().getBytes(UTF_8))),
        Arguments.of("gzip of UTF-16", gzip(CLEAN.getBytes(StandardCharsets.UTF_16))));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("ordinaryForms")
  void anOrdinaryFormGivesTheSameRecords(String form, byte[] content) throws IOException {
    load(content);

    assertThat(texts(memory)).isEqualTo(RECORDS);
    assertThat(letters.records()).isEmpty();
  }

  static Stream<Arguments> brokenLines() {
    return Stream.of(
        Arguments.of("{\"name\":\"Zo\u00EB\"}", "bytes that are not UTF-8"),
        Arguments.of("{\"name\":\"\u00C0\u0080\"}", "bytes that are not UTF-8"),
        Arguments.of("{\"id\":3,\"na", "only part of a JSON object"),
        Arguments.of("id,name", "looks like CSV"),
        Arguments.of("\"3\";\"x\"", "looks like CSV"),
        Arguments.of("[{\"id\":3}]", "is a JSON array"),
        Arguments.of("{\"id\":3}{\"id\":4}", "more than one JSON value"),
        Arguments.of("{\"id\":3,\"id\":4}", "has the field \"id\" twice"),
        Arguments.of("{'id':3}", "not valid JSON near column"),
        Arguments.of("{\"n\":1e99999999999}", "not valid JSON"),
        Arguments.of(
            "{\"a\":" + "[".repeat(100) + "]".repeat(100) + "}", "deeper than the limit of 100"),
        Arguments.of(
            "{\"a\":\"" + "x".repeat(200_000) + "\"}", "has 200008 bytes, over the limit of 1000"));
  }

  @ParameterizedTest(name = "{1}")
  @MethodSource("brokenLines")
  void aBrokenLineIsABadRecordThatNamesCauseFileAndLine(String latin1, String cause)
      throws IOException {
    load(("{\"id\":1}\r\n\r\n" + latin1 + "\r\n{\"id\":2}\r\n").getBytes(ISO_8859_1));

    assertThat(texts(memory)).containsExactly("{\"id\":1}", "{\"id\":2}");
    assertThat(letters.records())
        .singleElement()
        .satisfies(
            letter -> {
              assertThat(letter.reason()).contains(cause);
              assertThat(letter.origin()).endsWith("/in/my data.jsonl:3");
            });
  }

  @Test
  void aDeadLetterSpellsOutBytesThatAreNotText() throws IOException {
    load("{\"name\":\"Zoë\"}\n".getBytes(ISO_8859_1));

    assertThat(letters.records())
        .extracting(DeadLetter::record)
        .containsExactly("{\"name\":\"Zo\\xEB\"}");
  }

  @Test
  void lineNumbersAreRightInEveryRangeOfALargeFile() throws IOException {
    String lines =
        IntStream.rangeClosed(1, 200_000)
            .mapToObj(n -> n % 50_000 == 0 ? "bad " + n : "{\"line\":" + n + "}")
            .collect(Collectors.joining("\r\n", "", "\r\n"));
    Files.writeString(Files.createDirectory(directory.resolve("in")).resolve("a"), lines);

    runOnce("type = files, path = in, max-batch-size = 100001");

    assertThat(memory.records()).hasSize(199_996);
    assertThat(letters.records())
        .hasSize(4)
        .allSatisfy(
            letter -> assertThat(letter.origin()).endsWith(":" + letter.record().substring(4)));
  }

  @Test
  void anUnfinishedGzipFileIsReportedAndLosesNothing() throws IOException {
    byte[] whole =
        gzip(
            IntStream.range(0, 5_000)
                .mapToObj(n -> "{\"id\":" + n + "}\n")
                .collect(Collectors.joining())
                .getBytes(UTF_8));

    load(Arrays.copyOf(whole, whole.length / 2));
    assertThat(letters.records())
        .extracting(DeadLetter::reason)
        .containsExactly("the gzip file ends here, before it is complete");
    load(whole);

    assertThat(texts(memory)).hasSize(5_000).doesNotHaveDuplicates();
  }

  private void load(byte[] content) throws IOException {
    Files.write(Files.createDirectories(directory.resolve("in")).resolve("my data.jsonl"), content);
    runOnce("type = files, path = in, max-record-size = 1000");
  }

  private static Arguments form(String name, String text, String charset) {
    return Arguments.of(name, text.getBytes(Charset.forName(charset)));
  }

  private static byte[] gzip(byte[] content) throws IOException {
    var bytes = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(bytes)) {
      out.write(content);
    }
    return bytes.toByteArray();
  }
}
