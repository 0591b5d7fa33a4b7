package dev.sinkpool.api.support;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.HexFormat;
import java.util.Random;
import org.junit.jupiter.api.Test;

class TextBytesTest {
  @Test
  void findsEachByteAtAnyPlaceAndNothingOutsideTheRange() {
    for (int from = 0; from <= 9; from += 3) {
      for (int until = from + 1; until <= 26; until++) {
        for (int at = from; at < until; at++) {
          for (int value = 0; value < 256; value++) {
            byte[] bytes = new byte[until + from];
            Arrays.fill(bytes, (byte) '\n');
            Arrays.fill(bytes, from, until, (byte) (at % 2 == 0 ? 'a' : 0xC3));
            bytes[at] = (byte) value;
            assertThat(TextBytes.lineEnd(bytes, from, until))
                .isEqualTo(value == '\n' || value == '\r' ? at : until);
            assertThat(TextBytes.plainStringEnd(bytes, from, until))
                .isEqualTo(value == '"' || value == '\\' || value < ' ' ? at : until);
          }
        }
      }
    }
  }

  @Test
  void findsALineEndBehindTabs() {
    byte[] bytes = "a\t\tbcdefgh\t\r\n".getBytes(UTF_8);
    assertThat(TextBytes.lineEnd(bytes, 0, bytes.length)).isEqualTo(11);
  }

  @Test
  void agreesWithTheJdkOnWhatIsUtf8() {
    int[] edges = {
      0, 1, 0x7F, 0x80, 0x8F, 0x90, 0x9F, 0xA0, 0xBF, 0xC0, 0xC1, 0xC2, 0xDF, 0xE0, 0xE1, 0xED,
      0xEF, 0xF0, 0xF1, 0xF4, 0xF5, 0xF8, 0xFF
    };
    Random random = new Random(1);
    for (int combination = 0; combination < Math.pow(edges.length, 4); combination++) {
      int from = random.nextInt(3);
      int at = from + random.nextInt(10);
      int until = at + 4 + random.nextInt(3);
      byte[] bytes = new byte[until + 2];
      Arrays.fill(bytes, (byte) 0x80);
      Arrays.fill(bytes, from, until, (byte) 'a');
      for (int i = 0, rest = combination; i < 4; i++, rest /= edges.length) {
        bytes[at + i] = (byte) edges[rest % edges.length];
      }
      String text = new String(bytes, from, until - from, UTF_8);
      assertThat(TextBytes.isUtf8WithoutNul(bytes, from, until))
          .as(() -> HexFormat.of().formatHex(bytes))
          .isEqualTo(
              !text.contains("\0")
                  && Arrays.equals(text.getBytes(UTF_8), Arrays.copyOfRange(bytes, from, until)));
    }
  }
}
