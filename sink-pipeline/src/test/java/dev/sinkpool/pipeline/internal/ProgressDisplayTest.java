package dev.sinkpool.pipeline.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ProgressDisplayTest {
  private static String shown(boolean isTerminal, long... delivered) {
    var bytes = new ByteArrayOutputStream();
    var seconds = new AtomicLong();
    var display =
        new ProgressDisplay(
            new PrintStream(bytes, true, UTF_8),
            isTerminal,
            "bytes",
            () -> seconds.get() * 1_000_000_000);
    display.update(new Backlog(0, 400_000_000), false);
    for (long megabytes : delivered) {
      seconds.addAndGet(50);
      display.say("batch");
      display.update(new Backlog(megabytes * 1_000_000, (400 - megabytes) * 1_000_000), true);
    }
    return bytes.toString(UTF_8);
  }

  @Test
  void aBacklogShowsShareRateAndTimeLeftInPlainLines() {
    assertThat(shown(false, 100, 400).lines())
        .containsExactly(
            "batch",
            "backlog: 25%, 2.0 MB/s, 2m 30s left",
            "batch",
            "backlog: 100%, 4.0 MB/s, done");
  }

  @Test
  void aTerminalGetsABarThatStaysBelowTheOtherLines() {
    String bar = "[######------------------] 25%, 2.0 MB/s, 2m 30s left";
    assertThat(shown(true, 100, 400))
        .contains(bar + "\r\033[Kbatch" + System.lineSeparator() + bar);
  }

  @Test
  void whatOneBatchDeliversIsNoBacklog() {
    assertThat(shown(false, 400).lines()).containsExactly("batch");
  }
}
