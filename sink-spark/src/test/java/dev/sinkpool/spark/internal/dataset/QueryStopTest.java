package dev.sinkpool.spark.internal.dataset;

import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sinkpool.api.FatalException;
import org.junit.jupiter.api.Test;

class QueryStopTest {
  @Test
  void anInterruptIsFoundBehindARewordingThoughTheFlagIsLost() {
    var interrupted = new FatalException("connecting", new InterruptedException());

    assertThatThrownBy(() -> QueryStop.rethrow(interrupted.reworded("sink t", interrupted)))
        .isInstanceOf(InterruptedException.class);
    assertThatCode(
            () -> QueryStop.rethrow(new FatalException("sink t", new FatalException("refused"))))
        .doesNotThrowAnyException();
  }
}
