package dev.sinkpool.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.typesafe.config.ConfigFactory;
import java.util.List;
import org.junit.jupiter.api.Test;

class SinkSettingsTest {
  @Test
  void hasTheseDefaults() {
    assertThat(values(SinkSettings.builder().build()))
        .hasToString(
            "[AUTO, 8, PT1M, PT30M, PT30S, PT10M, OptionalInt.empty, 8388608, PT0.1S, PT10S, PT5M, 10000, 0.1, 100, 0]");
  }

  @Test
  void readsEveryKey() {
    SinkSettings settings =
        SinkSettings.from(
            ConfigFactory.parseString(
                """
        guarantee = exactly-once
        pool { max-size = 1, idle-timeout = 2s, max-lifetime = 3s, borrow-timeout = 4s, leak-threshold = 5s }
        flush { records = 6, bytes = 7KiB }
        retry { initial-backoff = 8s, max-backoff = 9s, give-up-after = 10s }
        rejects { max-count = 11, max-share = 0.12, tolerated = 13 }
        rate.records = 14
        """));
    assertThat(values(settings))
        .hasToString(
            "[EXACTLY_ONCE, 1, PT2S, PT3S, PT4S, PT5S, OptionalInt[6], 7168, PT8S, PT9S, PT10S, 11, 0.12, 13, 14]");
  }

  @Test
  void refusesAnImpossibleValueWithItsName() {
    assertThatThrownBy(() -> SinkSettings.builder().maxSize(0))
        .hasMessage("maxSize is 0; it must be at least 1");
  }

  private static List<Object> values(SinkSettings s) {
    return List.of(
        s.guarantee(),
        s.maxSize(),
        s.idleTimeout(),
        s.maxLifetime(),
        s.borrowTimeout(),
        s.leakThreshold(),
        s.flushRecords(),
        s.flushBytes(),
        s.initialBackoff(),
        s.maxBackoff(),
        s.giveUpAfter(),
        s.maxRejects(),
        s.maxRejectShare(),
        s.toleratedRejects(),
        s.rateRecords());
  }
}
