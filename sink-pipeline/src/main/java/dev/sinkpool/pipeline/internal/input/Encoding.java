package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.HexFormat;

/** The forms of Unicode that a file can be told to have from its first bytes. */
public enum Encoding {
  UTF_8("UTF-8", 1),
  UTF_16LE("UTF-16LE", 2),
  UTF_16BE("UTF-16BE", 2),
  UTF_32LE("UTF-32LE", 4),
  UTF_32BE("UTF-32BE", 4);

  private final String charset;
  private final int width;

  Encoding(String charset, int width) {
    this.charset = charset;
    this.width = width;
  }

  /**
   * By the byte-order mark, or else by the zero bytes beside the first characters, which are ASCII.
   */
  public static Encoding of(byte[] head) {
    String hex = HexFormat.of().formatHex(head, 0, Math.min(4, head.length));
    if (hex.matches("fffe0000|(?!00)..000000")) {
      return UTF_32LE;
    }
    if (hex.matches("0000feff|000000(?!00)..")) {
      return UTF_32BE;
    }
    if (hex.matches("fffe.*|(?!00)..00..00")) {
      return UTF_16LE;
    }
    return hex.matches("feff.*|00(?!00)..00..") ? UTF_16BE : UTF_8;
  }

  public Charset charset() {
    return Charset.forName(charset);
  }

  /** The text, without a byte-order mark. */
  String decode(byte[] bytes) throws CharacterCodingException {
    String text = charset().newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  /** The bytes in one code unit. */
  int width() {
    return width;
  }

  int unitAt(byte[] bytes, int at) {
    boolean bigEndian = this == UTF_16BE || this == UTF_32BE;
    int unit = 0;
    for (int i = 0; i < width; i++) {
      unit = unit << 8 | (bytes[at + (bigEndian ? i : width - 1 - i)] & 0xFF);
    }
    return unit;
  }

  @Override
  public String toString() {
    return charset;
  }
}
