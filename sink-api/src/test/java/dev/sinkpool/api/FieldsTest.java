package dev.sinkpool.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.support.JsonText;
import java.time.Instant;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class FieldsTest {
  record Point(int x, double y) {}

  @Test
  void printsAsJson() {
    Fields fields =
        Fields.of(
            List.of("a\"", "b", "c", "d"),
            "x\n\0\uD83D",
            null,
            List.of(new Point(1, Double.NaN), new int[] {1}),
            new byte[] {1});
    assertThat(fields)
        .hasToString(
            "{\"a\\\"\":\"x\\n\\u0000\\ud83d\",\"b\":null,\"c\":[{\"x\":1,\"y\":\"NaN\"},[1]],\"d\":\"AQ==\"}");
  }

  @Test
  void refusesValuesWithoutNames() {
    assertThatThrownBy(() -> Fields.of(List.of("a"), 1, 2))
        .hasMessage("2 values were given for the fields [a]");
  }

  @Test
  void anInstantIsSpeltInJsonAsItSpellsItself() {
    Random random = new Random(1);
    for (int unit : List.of(1, 1_000, 1_000_000, 10_000_000, 1_000_000_000)) {
      for (int i = 0; i < 200; i++) {
        Instant instant =
            Instant.ofEpochSecond(
                random.nextLong(-1L << 35, 1L << 38), random.nextLong(1_000_000_000) / unit * unit);
        assertThat(JsonText.of(instant)).isEqualTo("\"" + instant + "\"");
      }
    }
  }
}
