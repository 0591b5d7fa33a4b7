package dev.sinkpool.api.support;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/**
 * Searches text in its bytes, eight at a time. Byte by byte, that would cost more than sending it.
 *
 * <p>Each method looks at the bytes from {@code from} up to {@code until}.
 */
public final class TextBytes {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long EACH_BYTE = 0x0101010101010101L;
  private static final long TOP_BITS = EACH_BYTE << 7;

  private TextBytes() {}

  /** The index of the first LF or CR, or {@code until}. */
  public static int lineEnd(byte[] bytes, int from, int until) {
    for (int at = from; at < until; ) {
      long found = below(wordAt(bytes, at, until), '\r' + 1);
      if (found == 0) {
        at += Long.BYTES;
        continue;
      }
      at += Long.numberOfTrailingZeros(found) / Byte.SIZE;
      if (bytes[at] == '\n' || bytes[at] == '\r') {
        return at;
      }
      at++;
    }
    return until;
  }

  /** The index of the first double quote, backslash or control character, or {@code until}. */
  public static int plainStringEnd(byte[] bytes, int from, int until) {
    for (int at = from; at < until; at += Long.BYTES) {
      long word = wordAt(bytes, at, until);
      long found =
          below(word, ' ') | below(word ^ EACH_BYTE * '"', 1) | below(word ^ EACH_BYTE * '\\', 1);
      if (found != 0) {
        return at + Long.numberOfTrailingZeros(found) / Byte.SIZE;
      }
    }
    return until;
  }

  /** Whether the bytes are UTF-8, and none is NUL. */
  public static boolean isUtf8WithoutNul(byte[] bytes, int from, int until) {
    for (int at = from; at < until; ) {
      long word = wordAt(bytes, at, until);
      long found = below(word, 1) | (word & TOP_BITS);
      if (found == 0) {
        at += Long.BYTES;
        continue;
      }
      at += Long.numberOfTrailingZeros(found) / Byte.SIZE;
      int length = sequenceLength(bytes, at, until);
      if (length == 0) {
        return false;
      }
      at += length;
    }
    return true;
  }

  /**
   * The bytes of a character beyond ASCII; 0 if none begins here, or it is overlong or a surrogate.
   */
  private static int sequenceLength(byte[] bytes, int at, int until) {
    int length = Integer.numberOfLeadingZeros(~bytes[at] << 24);
    if (length < 2 || length > 4 || at + length > until) {
      return 0;
    }
    int character = bytes[at] & (0x7F >> length);
    for (int i = 1; i < length; i++) {
      if ((bytes[at + i] & 0xC0) != 0x80) {
        return 0;
      }
      character = character << 6 | (bytes[at + i] & 0x3F);
    }
    int needed = character < 0x80 ? 1 : character < 0x800 ? 2 : character < 0x10000 ? 3 : 4;
    boolean isSurrogate =
        character >= Character.MIN_SURROGATE && character <= Character.MAX_SURROGATE;
    return length == needed && !isSurrogate && character <= Character.MAX_CODE_POINT ? length : 0;
  }

  /** Eight bytes, the first one lowest. Letters stand in for those past the end. */
  private static long wordAt(byte[] bytes, int at, int until) {
    int left = until - at;
    if (left >= Long.BYTES) {
      return (long) WORDS.get(bytes, at);
    }
    long word = 0;
    if (until >= Long.BYTES) {
      word = (long) WORDS.get(bytes, until - Long.BYTES) >>> ((Long.BYTES - left) * Byte.SIZE);
    } else {
      for (int i = until - 1; i >= at; i--) {
        word = word << Byte.SIZE | (bytes[i] & 0xFF);
      }
    }
    return word | ((EACH_BYTE * 'x') << (left * Byte.SIZE));
  }

  /**
   * Sets the top bit of the first byte that is below the limit, since only there must the
   * subtraction borrow. Later bytes may be marked wrongly.
   */
  private static long below(long word, int limit) {
    return (word - EACH_BYTE * limit) & ~word & TOP_BITS;
  }
}
