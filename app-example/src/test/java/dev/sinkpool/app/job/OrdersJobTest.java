package dev.sinkpool.app.job;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class OrdersJobTest {
  @Test
  @Timeout(120)
  void everyOrderReachesTheTableAndTheFeed() throws Exception {
    assertThat(Rehearsal.run(System.out)).isTrue();
  }
}
