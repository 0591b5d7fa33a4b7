package dev.sinkpool.pipeline.internal.input;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.util.zip.GZIPInputStream;

/**
 * A gzip file's content. After each member the JDK tries to read another header, and if that fails
 * it ends without a word. This stream can tell afterwards whether something was left.
 */
final class GzipStream extends GZIPInputStream {
  private static final int TRAILER_BYTES = 8;

  private final FileChannel file;
  private long endOfInput;

  GzipStream(FileChannel file) throws IOException {
    super(Channels.newInputStream(file), 64 * 1024);
    this.file = file;
  }

  @Override
  protected void fill() throws IOException {
    super.fill();
    endOfInput = file.position();
  }

  /** Once all is read: whether anything but the zeros of padding follows the last member. */
  boolean hasLeftSomething() throws IOException {
    long endOfMember = endOfInput - inf.getRemaining() + TRAILER_BYTES;
    InputStream rest = new BufferedInputStream(Channels.newInputStream(file.position(endOfMember)));
    int next;
    do {
      next = rest.read();
    } while (next == 0);
    return next > 0;
  }
}
