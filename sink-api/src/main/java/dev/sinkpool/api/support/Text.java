package dev.sinkpool.api.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.BadRecordException;
import java.math.BigDecimal;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.file.AccessDeniedException;
import java.nio.file.NoSuchFileException;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Text in records and in messages, treated alike by every transport. */
public final class Text {
  private static final int LONGEST_QUOTE = 80;
  private static final Pattern SEPARATORS = Pattern.compile("[ _-]");
  private static final Pattern LINE_BREAKS = Pattern.compile("\\s*\\R\\s*");

  private Text() {}

  /** False if the text holds half of a surrogate pair, which UTF-8 would turn into a '?'. */
  public static boolean isWellFormed(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        return text.codePoints().noneMatch(c -> Character.getType(c) == Character.SURROGATE);
      }
    }
    return true;
  }

  /** The text in UTF-8, or a {@link BadRecordException} if it has no such form. */
  public static byte[] utf8(String text) {
    if (!isWellFormed(text)) {
      throw new BadRecordException(
          "the text holds half of a surrogate pair, which is not valid Unicode");
    }
    return text.getBytes(UTF_8);
  }

  /** Whether the bytes are UTF-8 and none is NUL, found without decoding them. */
  public static boolean isUtf8WithoutNul(byte[] bytes, int offset, int length) {
    return TextBytes.isUtf8WithoutNul(bytes, offset, offset + length);
  }

  /** The text of bytes, or a {@link BadRecordException} if they are not UTF-8. */
  public static String fromUtf8(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, UTF_8);
    if (text.indexOf('\uFFFD') >= 0
        && !ByteBuffer.wrap(bytes, offset, length).equals(UTF_8.encode(text))) {
      throw new BadRecordException("the text " + quote(text) + " holds bytes that are not UTF-8");
    }
    return text;
  }

  /**
   * The text of bytes that should be UTF-8. Each byte that is not becomes half of a surrogate pair,
   * so that no transport takes the text, and a dead letter still shows the byte.
   */
  public static String markingNonUtf8(byte[] bytes, int offset, int length) {
    String text = new String(bytes, offset, length, UTF_8);
    if (text.indexOf('\uFFFD') < 0) {
      return text;
    }
    var decoder = UTF_8.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes, offset, length);
    CharBuffer out = CharBuffer.allocate(length);
    while (decoder.decode(in, out, true).isError()) {
      out.put((char) (0xDC00 | (in.get() & 0xFF)));
    }
    return out.flip().toString();
  }

  /**
   * A short name for a long text, which never changes: the first 128 bits of its SHA-256, in hex.
   */
  public static String digest(String text) {
    return Digest.hex(text.getBytes(UTF_8));
  }

  /** A name without case, spaces, {@code _} and {@code -}: the form in which fields are matched. */
  public static String looseName(String name) {
    return SEPARATORS.matcher(name).replaceAll("").toLowerCase(Locale.ROOT);
  }

  /** A value as a message shows it: on one line, and cut short. */
  public static String quote(@Nullable Object value) {
    Object head =
        value instanceof String text && text.length() > LONGEST_QUOTE
            ? text.substring(0, LONGEST_QUOTE)
            : value;
    String json = JsonText.shown(head);
    return json.length() > LONGEST_QUOTE ? json.substring(0, LONGEST_QUOTE) + "..." : json;
  }

  /** Why something failed, on one line, even when the exception's message is only a name. */
  public static String reason(Throwable failure) {
    String message = failure.getMessage();
    if (failure instanceof NoSuchFileException) {
      return "there is no " + message;
    }
    if (failure instanceof AccessDeniedException) {
      return "permission is denied for " + message;
    }
    if (failure instanceof UnknownHostException) {
      return "unknown host " + message;
    }
    return message == null
        ? failure.getClass().getSimpleName()
        : LINE_BREAKS.matcher(message.strip()).replaceAll(" ");
  }

  /** A value's text, in which a decimal has plain digits unless its exponent is absurd. */
  public static String plain(Object value) {
    return value instanceof BigDecimal number && Math.abs((long) number.scale()) <= 1_000
        ? number.toPlainString()
        : value.toString();
  }

  /** A duration as the configuration file would have it. */
  public static String duration(Duration duration) {
    long millis = duration.toMillis();
    return millis % 1000 == 0 ? millis / 1000 + "s" : millis + "ms";
  }
}
