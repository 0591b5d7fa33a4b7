package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class FlushLimitTest {
  private final FlushLimit limit = FlushLimit.below(2_000, 1_000, 6_000, null);

  @Test
  void growsOnlyAfterAQuickFlushBeyondThePlaceOfTheTimeout() {
    assertThat(
            List.of(
                limit.after(500, 1, 6_000),
                limit.after(500, 500, 6_500),
                limit.after(500, 1, 6_500)))
        .extracting(FlushLimit::records)
        .containsExactly(500, 500, 1_000);
  }

  @Test
  void staysForTheRestOfAWriteOnceGrowingHasLedToAnotherTimeout() {
    FlushLimit second = FlushLimit.below(1_000, 1_000, 9_000, limit);

    assertThat(second.after(250, 1, 1_000_000).records()).isEqualTo(250);
    assertThat(second.loosened().after(250, 1, 250).records()).isEqualTo(500);
  }
}
