package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FieldSource;
import dev.sinkpool.api.Fields;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The scanner must make of every text what Jackson alone does. */
class MemberScannerTest {
  private static final List<String> NAMES =
      List.of(
          "\"a\"",
          "\"ab\"",
          "\"\"",
          "\"\\u0061\"",
          "\"é\"",
          "\"a\\\"b\"",
          "\"a longer name\"",
          "\"id\"");
  private static final List<String> VALUES =
      List.of(
          "0",
          "-0",
          "7",
          "-12",
          "0.5",
          "-0.0",
          "10.250",
          "123456789012345678",
          "1234567890123456789",
          "-9223372036854775809",
          "0.00000000000000001",
          "1e3",
          "-1.5E-2",
          "1e999",
          "NaN",
          "-Infinity",
          "null",
          "true",
          "false",
          "\"\"",
          "\"plain text, with } in it\"",
          "\"naïve 😀\"",
          "\"a\\nb\\\"\"",
          "\"\\ud83d\"",
          "[]",
          "[1,\"x\",{\"y\":null}]",
          "{}",
          "{\"k\":{\"l\":1.50}}",
          "{\"k\":1,\"k\":2}");
  private static final List<String> SPACES = List.of("", "", "", " ", "\n\t", "\r");
  private static final String DAMAGE = "\"\\,:{}[]-+.0 1eEx\t\f\0/'";

  private final MemberScanner scanner = new MemberScanner();
  private final Random random = new Random(15);

  @Test
  void readsWhatJacksonReadsAndGivesUpOnWhatItRefuses() {
    int good = 0;
    for (int i = 0; i < 60_000; i++) {
      StringBuilder text = object();
      for (int changes = random.nextInt(3); changes > 0; changes--) {
        int at = random.nextInt(text.length());
        text.replace(
            at,
            at + random.nextInt(2),
            random.nextInt(4) == 0 ? "" : "" + DAMAGE.charAt(random.nextInt(DAMAGE.length())));
      }
      byte[] utf8 = text.toString().getBytes(UTF_8);
      Fields expected = byJackson(utf8);
      FieldSource found = scanner.scan(utf8);
      assertThat(found == null ? null : Fields.viewOf(found))
          .as(text::toString)
          .isEqualTo(expected);
      good += expected == null ? 0 : 1;
    }
    assertThat(good).isBetween(15_000, 45_000);
  }

  @Test
  void givesRecordsOfOneShapeTheSameListOfNames() {
    List<String> first = scanner.scan("{\"a\":1,\"b\":2}".getBytes(UTF_8)).names();
    assertThat(scanner.scan("{\"a\":1,\"c\":2}".getBytes(UTF_8)).names()).containsExactly("a", "c");
    assertThat(scanner.scan("{ \"a\": null, \"b\": [] }".getBytes(UTF_8)).names()).isSameAs(first);
  }

  @Test
  void readsObjectsThatAreEmptyOrHaveLongOrEverNewNames() {
    assertThat(JsonFields.parse("{}".getBytes(UTF_8)).names()).isEmpty();
    for (int i = 0; i < 10_000; i++) {
      String name = i % 1_000 == 0 ? "n".repeat(2_000) : "n" + i;
      assertThat(Fields.viewOf(JsonFields.parse(("{\"" + name + "\":" + i + "}").getBytes(UTF_8))))
          .isEqualTo(Fields.of(List.of(name), (long) i));
    }
  }

  @Test
  void leavesObjectsOfManyMembersOrStructuresToOneParser() {
    for (var shape : Map.of(1_001, "1", 9, "{}").entrySet()) {
      byte[] utf8 =
          IntStream.range(0, shape.getKey())
              .mapToObj(i -> "\"k" + i + "\":" + shape.getValue())
              .collect(Collectors.joining(",", "{", "}"))
              .getBytes(UTF_8);
      assertThat(scanner.scan(utf8)).isNull();
      assertThat(JsonFields.parse(utf8).values()).hasSize(shape.getKey());
    }
  }

  private StringBuilder object() {
    StringJoiner members = new StringJoiner(",", any(SPACES) + "{", "}" + any(SPACES));
    for (int count = 1 + random.nextInt(3); count > 0; count--) {
      members.add(
          any(SPACES) + any(NAMES) + any(SPACES) + ":" + any(SPACES) + any(VALUES) + any(SPACES));
    }
    return new StringBuilder(members.toString());
  }

  private String any(List<String> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private static Fields byJackson(byte[] utf8) {
    try {
      return Fields.viewOf(JsonFields.parseWhole(utf8));
    } catch (BadRecordException e) {
      return null;
    }
  }
}
