package dev.sinkpool.api.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class JsonTextTest {
  @Test
  void anInstantIsSpeltAsItSpellsItself() {
    Random random = new Random(1);
    List<ChronoUnit> units = Stream.of(ChronoUnit.values()).limit(5).toList();
    for (int i = 0; i < 10_000; i++) {
      Instant instant =
          Instant.ofEpochSecond(
                  random.nextLong() >> random.nextInt(10, 50), random.nextInt(1_000_000_000))
              .truncatedTo(units.get(i % units.size()));
      assertThat(JsonText.of(instant)).isEqualTo("\"" + instant + "\"");
    }
  }
}
