package dev.sinkpool.pipeline.internal.source;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.core.util.DefaultIndenter;
import com.fasterxml.jackson.core.util.DefaultPrettyPrinter;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectWriter;
import dev.sinkpool.pool.DeadLetter;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** JSON that is not one object on each line. */
class JsonLayoutsTest extends SourceFixture {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String PRETTY_ORDER =
      """
      {
        "id": 7,
        "items": [
          { "id": 70, "name": "tea" },
          { "id": 71, "name": "jam" }
        ]
      }
      """;

  /** Their strings hold all that a scanner could take for structure. */
  private static List<Map<String, Object>> orders(int count) {
    return IntStream.range(0, count)
        .mapToObj(
            id ->
                Map.<String, Object>of(
                    "id",
                    id,
                    "note",
                    "}\n{ \"],[\\ é".repeat(id % 3),
                    "items",
                    Collections.nCopies(id % 4, Map.of("id", -1))))
        .toList();
  }

  static Stream<Arguments> layouts() throws IOException {
    List<Map<String, Object>> orders = orders(12);
    ObjectWriter pretty = JSON.writerWithDefaultPrettyPrinter();
    ObjectWriter tall =
        JSON.writer(
            new DefaultPrettyPrinter().withArrayIndenter(new DefaultIndenter("\t", "\r\n")));
    ObjectWriter flat =
        JSON.writer(
            new DefaultPrettyPrinter()
                .withArrayIndenter(new DefaultIndenter("", "\n"))
                .withObjectIndenter(new DefaultIndenter("", "\n")));
    List<Arguments> layouts = new ArrayList<>();
    for (ObjectWriter writer : List.of(JSON.writer(), pretty, tall, flat)) {
      StringBuilder objects = new StringBuilder();
      for (var order : orders) {
        objects.append(writer.writeValueAsString(order)).append('\n');
      }
      for (String charset : List.of("UTF-8", "UTF-16")) {
        layouts.add(Arguments.of(objects.toString().getBytes(charset)));
        layouts.add(Arguments.of(writer.writeValueAsString(orders).getBytes(charset)));
      }
    }
    return layouts.stream();
  }

  @ParameterizedTest
  @MethodSource("layouts")
  void aFileThatGrowsBetweenRestartsGivesEachRecordOnceAndNoPartOfOne(byte[] content)
      throws IOException {
    Random random = new Random(content.length);
    for (int length = 0;
        length < content.length;
        length += 1 + random.nextInt(content.length / 3)) {
      load(Arrays.copyOf(content, length), "max-batch-size = 300");
      assertThat(ids()).isEqualTo(LongStream.range(0, ids().size()).boxed().toList());
    }
    load(content, "max-batch-size = 300");

    assertThat(ids()).isEqualTo(LongStream.range(0, 12).boxed().toList());
    assertThat(JSON.readValue(texts(memory).toString(), Object[].class))
        .containsExactlyInAnyOrderElementsOf(orders(12));
  }

  @Test
  void anItemOnALineOfItsOwnIsNoOrder() throws IOException {
    load(PRETTY_ORDER.getBytes(UTF_8), "");

    assertThat(ids()).containsExactly(7L);
    assertThat(letters.records()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "\"id\": 7,|\"id\": 7",
        "\"tea\"|\"tea",
        "\"items\": [|\"items\": ",
        "\"items\": [|\"items\": [{"
      })
  void aDamagedPrettyRecordGivesNoneOfItsPartsAndSparesItsNeighbours(String damage)
      throws IOException {
    String damaged = PRETTY_ORDER.replace(damage.split("\\|", -1)[0], damage.split("\\|", -1)[1]);
    load(
        (PRETTY_ORDER.replace(": 7,", ": 1,") + damaged + PRETTY_ORDER.replace(": 7,", ": 2,"))
            .getBytes(UTF_8),
        "");

    assertThat(ids()).containsExactly(1L, 2L);
    assertThat(letters.records())
        .first()
        .satisfies(letter -> assertThat(letter.origin()).endsWith(":8"));
  }

  @Test
  void anElementThatIsNoObjectIsOneDeadLetter() throws IOException {
    load("[{\"id\":1}, 5, [{\"id\":9}], {\"id\":2}]".getBytes(UTF_8), "");

    assertThat(ids()).containsExactly(1L, 2L);
    assertThat(letters.records())
        .extracting(DeadLetter::record)
        .containsExactly("5", "[{\"id\":9}]");
  }

  @Test
  void readsTheNumbersThatPythonWrites() throws IOException {
    load("{\"a\": NaN, \"b\": -Infinity}\n".getBytes(UTF_8), "");

    assertThat(memory.records().get(0).get("a")).isEqualTo(Double.NaN);
    assertThat(memory.records().get(0).get("b")).isEqualTo(Double.NEGATIVE_INFINITY);
  }

  @Test
  void aLegacyCodePageIsReadUnderTheSettingThatItsRefusalNames() throws IOException {
    byte[] content = "{\"name\":\"Zoë €\"}\n".getBytes("windows-1252");
    load(content, "");
    assertThat(letters.records())
        .singleElement()
        .satisfies(letter -> assertThat(letter.reason()).contains("source.encoding"));

    Files.write(directory.resolve("in/b.json"), content);
    runOnce("type = files, path = in, encoding = windows-1252");
    assertThat(memory.records())
        .singleElement()
        .satisfies(record -> assertThat(record.get("name")).isEqualTo("Zoë €"));
  }

  @Test
  void aDamagedGzipFileIsNamedAndHoldsUpNoOther() throws IOException {
    var packed = new ByteArrayOutputStream();
    try (var out = new GZIPOutputStream(packed)) {
      out.write("{\"id\":9}\n".repeat(100).getBytes(UTF_8));
    }
    byte[] damaged = packed.toByteArray();
    damaged[damaged.length - 6] ^= 1;
    Files.write(Files.createDirectory(directory.resolve("in")).resolve("0.gz"), damaged);

    load("{\"id\":1}\n".getBytes(UTF_8), "");

    assertThat(said).first().asString().contains("0.gz");
    assertThat(ids()).containsExactly(1L);
  }

  private List<Object> ids() {
    return memory.records().stream().map(record -> record.get("id")).sorted().toList();
  }

  private void load(byte[] content, String settings) throws IOException {
    Files.write(Files.createDirectories(directory.resolve("in")).resolve("a.json"), content);
    runOnce("type = files, path = in\n" + settings);
  }
}
