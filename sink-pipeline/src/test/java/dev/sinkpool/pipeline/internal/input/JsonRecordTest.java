package dev.sinkpool.pipeline.internal.input;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class JsonRecordTest {
  @Test
  void itsTextSpellsOutTheBytesThatAreNotUtf8AndNoOthers() {
    byte[] bytes = HexFormat.of().parseHex("61" + "f09f9880" + "ff" + "f09f9280" + "eda080" + "c3");

    assertThat(JsonRecord.of(bytes, Encoding.UTF_8, line -> "", 0, 0))
        .hasToString("a\uD83D\uDE00\\xFF\uD83D\uDC80\\xED\\xA0\\x80\\xC3");
  }
}
