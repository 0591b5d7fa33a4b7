package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.servers.LineCollector;
import dev.sinkpool.testkit.MemorySink;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class FramingTest {
  @Test
  void framesAsEachStandardSays() throws IOException {
    assertThat(frame(Framing.NEWLINE, "é\t")).isEqualTo("é\t\n");
    assertThat(frame(Framing.LENGTH_PREFIXED, "é\n")).isEqualTo("\0\0\0\3é\n");
    assertThat(frame(Framing.OCTET_COUNTED, "é\n")).isEqualTo("3 é\n");
    assertThat(frame(Framing.NUL, "é\n")).isEqualTo("é\n\0");
    assertThatThrownBy(() -> frame(Framing.NUL, "a\0b"))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContaining("NUL");
    assertThatThrownBy(() -> frame(Framing.OCTET_COUNTED, ""))
        .isInstanceOf(BadRecordException.class)
        .hasMessageContaining("empty");
  }

  @Test
  void findsALineBreakAtAnyPlaceAndNothingElse() {
    for (int length = 1; length <= 26; length++) {
      for (int at = 0; at < length; at++) {
        for (int value = 0; value < 256; value++) {
          byte[] bytes = new byte[length];
          Arrays.fill(bytes, (byte) (at % 2 == 0 ? 'a' : 0xC3));
          bytes[at] = (byte) value;
          assertThat(LineBreaks.occurIn(bytes)).isEqualTo(value == '\n' || value == '\r');
        }
      }
    }
  }

  @Test
  void aRecordWithALineBreakIsADeadLetterAndNeverTwoRecords() throws IOException {
    try (var server = new LineCollector();
        var letters = new MemorySink<DeadLetter>()) {
      Sink.of("lines", Tcp.to("127.0.0.1", server.port()).build())
          .withDeadLetters(Sink.of("letters", letters))
          .write(List.of("a", "b\nc", "half \uD83D", "d"));

      await().untilAsserted(() -> assertThat(server.lines()).containsExactly("a", "d"));
      assertThat(letters.records())
          .extracting(DeadLetter::reason)
          .satisfiesExactly(
              reason -> assertThat(reason).contains("line break"),
              reason -> assertThat(reason).contains("surrogate"));
    }
  }

  @Test
  void aFramingOfYourOwnThatRefusesHalfwayLeavesNoTrace() throws IOException {
    Framing bracketed =
        (record, out) -> {
          out.write('<');
          if (record.length == 0) {
            throw new BadRecordException("empty");
          }
          out.write(record);
          out.write(">\n".getBytes(UTF_8));
        };
    try (var server = new LineCollector();
        var connection =
            Tcp.<byte[]>to("127.0.0.1", server.port(), bytes -> bytes)
                .framing(bracketed)
                .build()
                .open()) {
      assertThatThrownBy(() -> connection.send(new byte[0])).isInstanceOf(BadRecordException.class);
      connection.send("x".repeat(3_000_000).getBytes(UTF_8));
      connection.commit();

      await().until(() -> server.lines().equals(List.of("<" + "x".repeat(3_000_000) + ">")));
    }
  }

  private static String frame(Framing framing, String record) throws IOException {
    var out = new ByteArrayOutputStream();
    framing.frame(record.getBytes(UTF_8), out);
    return out.toString(UTF_8);
  }
}
