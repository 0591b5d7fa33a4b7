package dev.sinkpool.tcp;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Looks for LF and CR eight bytes at a time; byte by byte, that costs more than the sending. */
final class LineBreaks {
  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long EACH_BYTE = 0x0101010101010101L;

  private LineBreaks() {}

  static boolean occurIn(byte[] bytes) {
    if (bytes.length >= Long.BYTES && !hasByteUpToCr(bytes)) {
      return false;
    }
    for (byte b : bytes) {
      if (b == '\n' || b == '\r') {
        return true;
      }
    }
    return false;
  }

  private static boolean hasByteUpToCr(byte[] bytes) {
    int last = bytes.length - Long.BYTES;
    long found = borrows((long) WORDS.get(bytes, last));
    for (int i = 0; i < last; i += Long.BYTES) {
      found |= borrows((long) WORDS.get(bytes, i));
    }
    return (found & (EACH_BYTE << 7)) != 0;
  }

  /** Subtracting sets the top bit of a byte that was too small, unless it had that bit before. */
  private static long borrows(long word) {
    return (word - EACH_BYTE * ('\r' + 1)) & ~word;
  }
}
