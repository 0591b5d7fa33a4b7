package dev.sinkpool.tcp;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.TransientException;

/** Frames on a socket, without acknowledgements. */
final class FramedConnection<T> implements Connection<T> {
  private final Link link;
  private final Payload<T> payload;
  private final Framing framing;
  private final FrameBuffer buffer = new FrameBuffer();
  private long unflushedBytes;

  FramedConnection(Link link, Payload<T> payload, Framing framing) {
    this.link = link;
    this.payload = payload;
    this.framing = framing;
  }

  @Override
  public void send(T record) {
    unflushedBytes += buffer.add(framing, payload.of(record));
    if (buffer.isFull()) {
      buffer.drainTo(link);
    }
  }

  @Override
  public void flush() {
    buffer.drainTo(link);
    unflushedBytes = 0;
  }

  /** All that plain TCP can tell is that the peer had not closed when the last byte was written. */
  @Override
  public void commit() {
    flush();
    link.probe();
  }

  @Override
  public long unflushedBytes() {
    return unflushedBytes;
  }

  @Override
  public boolean isAlive() {
    try {
      link.probe();
      return true;
    } catch (TransientException gone) {
      return false;
    }
  }

  @Override
  public void cancel() {
    link.cancel();
  }

  @Override
  public void close() {
    link.close();
  }
}
