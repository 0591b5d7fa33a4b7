package dev.sinkpool.jdbc.internal.mapping;

import java.nio.ByteBuffer;
import java.util.Base64;
import java.util.HexFormat;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Converts to bytes. */
final class Bytes {
  /** How MySQL's JSON functions print a blob. */
  private static final Pattern MYSQL_PREFIX = Pattern.compile("base64:type\\d+:");

  private Bytes() {}

  static byte[] of(Object value, boolean mayBeBase64) {
    if (value instanceof byte[] given) {
      return given.clone(); // Its owner may reuse it.
    }
    if (value instanceof ByteBuffer buffer) {
      byte[] bytes = new byte[buffer.remaining()];
      buffer.duplicate().get(bytes);
      return bytes;
    }
    if (value instanceof UUID id) {
      return ByteBuffer.allocate(16)
          .putLong(id.getMostSignificantBits())
          .putLong(id.getLeastSignificantBits())
          .array();
    }
    if (value instanceof String text) {
      return Converter.UUID_TEXT.matcher(text).matches()
          ? of(UUID.fromString(text), false)
          : decode(text, mayBeBase64);
    }
    throw Unfit.type(value, "bytes");
  }

  /** Neither server's spelling can be taken for Base64, which has no backslash and no colon. */
  private static byte[] decode(String text, boolean mayBeBase64) {
    try {
      if (text.startsWith("\\x")) {
        return HexFormat.of().parseHex(text, 2, text.length());
      }
      Matcher prefix = MYSQL_PREFIX.matcher(text);
      if (!mayBeBase64 && !prefix.lookingAt()) {
        throw new Unfit(
            "is a text; set decode-base64 to true if it is Base64, or to false to store its UTF-8");
      }
      return Base64.getDecoder()
          .decode(prefix.lookingAt() ? text.substring(prefix.end()).replace("\n", "") : text);
    } catch (IllegalArgumentException e) {
      throw new Unfit("is neither Base64 nor \\x and pairs of hex digits");
    }
  }
}
