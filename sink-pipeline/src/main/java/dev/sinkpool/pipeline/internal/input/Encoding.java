package dev.sinkpool.pipeline.internal.input;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.config.InvalidSettingException;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.BitSet;
import java.util.HexFormat;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;

/**
 * How a file's text is stored: a form of Unicode, or a legacy code page in which ASCII is itself.
 *
 * @param width the bytes in one code unit
 */
public record Encoding(String name, int width) implements Serializable {
  public static final Encoding UTF_8 = new Encoding("UTF-8", 1);

  private static final Map<Encoding, BitSet> LEAD_BYTES = new ConcurrentHashMap<>();

  /**
   * By the byte-order mark, or by the zero bytes beside the first characters, which are ASCII; else
   * the one that is given.
   */
  public static Encoding of(byte[] head, Encoding otherwise) {
    String hex = HexFormat.of().formatHex(head, 0, Math.min(4, head.length));
    if (hex.matches("fffe0000|(?!00)..000000")) {
      return new Encoding("UTF-32LE", 4);
    }
    if (hex.matches("0000feff|000000(?!00)..")) {
      return new Encoding("UTF-32BE", 4);
    }
    if (hex.matches("fffe.*|(?!00)..00..00")) {
      return new Encoding("UTF-16LE", 2);
    }
    return hex.matches("feff.*|00(?!00)..00..")
        ? new Encoding("UTF-16BE", 2)
        : hex.startsWith("efbbbf") ? UTF_8 : otherwise;
  }

  /**
   * The value of {@code source.encoding}. The wider forms of Unicode are told from the content,
   * whatever it says.
   */
  public static Encoding named(String name) {
    String ascii = "{}[]\",:\\\r\n az";
    try {
      Charset charset = Charset.forName(name);
      if (charset.name().contains("UTF-")) {
        return UTF_8;
      }
      if (charset.canEncode()
          && !charset.name().contains("2022")
          && new String(ascii.getBytes(charset), US_ASCII).equals(ascii)) {
        return new Encoding(charset.name(), 1);
      }
    } catch (IllegalArgumentException unknown) {
      // Reported below.
    }
    throw new InvalidSettingException(
        "encoding",
        name,
        "it must be a code page that extends ASCII, such as windows-1252 or Shift_JIS");
  }

  public Charset charset() {
    return Charset.forName(name);
  }

  boolean isUtf8() {
    return name.equals("UTF-8");
  }

  /** The text, without a byte-order mark. */
  String decode(byte[] bytes) throws CharacterCodingException {
    String text = charset().newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    return text.startsWith("\uFEFF") ? text.substring(1) : text;
  }

  int unitAt(byte[] bytes, int at) {
    if (width == 1) {
      return bytes[at] & 0xFF;
    }
    boolean bigEndian = name.endsWith("BE");
    int unit = 0;
    for (int i = 0; i < width; i++) {
      unit = unit << 8 | (bytes[at + (bigEndian ? i : width - 1 - i)] & 0xFF);
    }
    return unit;
  }

  /** The bytes that begin a pair whose second may look like ASCII, as in Shift_JIS. */
  BitSet leadBytes() {
    return LEAD_BYTES.computeIfAbsent(
        this,
        same -> {
          BitSet leads = new BitSet();
          if (width == 1 && !isUtf8() && charset().newEncoder().maxBytesPerChar() > 1) {
            IntStream.range(0x80, 0x100)
                .filter(b -> new String(new byte[] {(byte) b}, charset()).equals("\uFFFD"))
                .forEach(leads::set);
          }
          return leads;
        });
  }

  @Override
  public String toString() {
    return name;
  }
}
