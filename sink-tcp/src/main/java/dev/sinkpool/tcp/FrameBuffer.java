package dev.sinkpool.tcp;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** Frames on their way out. Only whole frames leave it, so a bad record leaves no trace. */
final class FrameBuffer extends OutputStream {
  /**
   * A little under what the JDK hands to the kernel in one call. The frame that fills a block runs
   * over its end, and just past a power of two, that would cost a packet of its own and wake the
   * receiver once more.
   */
  private static final int BLOCK = 120 * 1024;

  private static final int CAPACITY = BLOCK + BLOCK / 4;

  private byte[] bytes = new byte[CAPACITY];
  private int size;

  /** Adds a frame, or nothing at all, and returns its length. */
  int add(Framing framing, byte[] record) {
    int start = size;
    try {
      framing.frame(record, this);
      return size - start;
    } catch (IOException e) {
      throw new FatalException("the framing failed: " + Text.reason(e), e);
    } catch (BadRecordException e) {
      size = start;
      throw e;
    }
  }

  boolean isFull() {
    return size >= BLOCK;
  }

  void drainTo(Link link) {
    link.write(bytes, size);
    size = 0;
    if (bytes.length > 16 * CAPACITY) {
      bytes = new byte[CAPACITY]; // one huge record must not cost memory for good
    }
  }

  @Override
  public void write(int b) {
    makeRoom(1);
    bytes[size++] = (byte) b;
  }

  @Override
  public void write(byte[] source, int offset, int length) {
    makeRoom(length);
    System.arraycopy(source, offset, bytes, size, length);
    size += length;
  }

  private void makeRoom(int length) {
    if (length > bytes.length - size) {
      bytes = Arrays.copyOf(bytes, Math.addExact(size + BLOCK, length));
    }
  }
}
