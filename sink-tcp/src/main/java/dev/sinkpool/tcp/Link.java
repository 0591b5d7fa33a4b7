package dev.sinkpool.tcp;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.api.support.Text;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.time.Duration;
import jdk.net.ExtendedSocketOptions;
import org.jspecify.annotations.Nullable;

/** A connected socket on which no call waits for ever. Every failure of it is transient. */
final class Link implements AutoCloseable {
  private static final int SLICE = 128 * 1024;
  private static final int LINGER_MILLIS = 1_000;
  private static final int MOST_CHATTER = 1024 * 1024;

  private final Endpoint endpoint;
  private final Socket raw;
  private final Socket socket;
  private final InputStream in;
  private final OutputStream out;
  private final Deadline deadline;
  private boolean broken;

  /** {@code socket} is {@code raw}, or TLS on top of it. */
  Link(Endpoint endpoint, Socket raw, Socket socket, Duration timeout) throws IOException {
    this.endpoint = endpoint;
    this.raw = raw;
    this.socket = socket;
    this.in = new BufferedInputStream(socket.getInputStream());
    this.out = socket.getOutputStream();
    // Closing a TLS socket waits for a blocked write, so it is the one underneath that is closed.
    this.deadline = new Deadline(timeout, () -> discard(raw));
  }

  /** Writes in slices, so that the deadline measures progress and not the size of a record. */
  void write(byte[] bytes, int length) {
    try {
      for (int at = 0; at < length; at += SLICE) {
        deadline.start();
        out.write(bytes, at, Math.min(SLICE, length - at));
      }
    } catch (IOException e) {
      throw failure(Text.reason(e), e);
    } finally {
      deadline.stop();
    }
  }

  /** Reads one message within the deadline. */
  <V> V read(Parser<V> parser) {
    deadline.start();
    try {
      return parser.parse(in);
    } catch (IOException e) {
      throw failure(Text.reason(e), e);
    } finally {
      deadline.stop();
    }
  }

  /**
   * Acknowledges at once what has arrived. A peer that sends many small answers may hold the rest
   * back until then, which would otherwise take 40 ms.
   */
  void hurryPeer() {
    try {
      if (in.available() == 0
          && raw.supportedOptions().contains(ExtendedSocketOptions.TCP_QUICKACK)) {
        raw.setOption(ExtendedSocketOptions.TCP_QUICKACK, true);
      }
    } catch (IOException e) {
      throw failure(Text.reason(e), e);
    }
  }

  /** Takes one message off a stream. */
  interface Parser<V> {
    V parse(InputStream in) throws IOException;
  }

  /**
   * Throws if the peer has closed. A write would not tell: the first one after a close succeeds.
   *
   * @return whether the peer had sent anything, which is thrown away
   */
  boolean probe() {
    return read(
        stream -> {
          int received = 0;
          socket.setSoTimeout(1);
          try {
            while (received < MOST_CHATTER) {
              if (stream.read() < 0) {
                throw new EOFException("the peer closed the connection");
              }
              received++;
            }
          } catch (SocketTimeoutException quiet) {
            // An open link with nothing more to read: the good case.
          }
          socket.setSoTimeout(0);
          return received > 0;
        });
  }

  TransientException failure(String reason, @Nullable Throwable cause) {
    broken = true;
    endpoint.noteFailure();
    return new TransientException(
        "the link to " + endpoint + " failed: " + deadline.explain(reason), cause);
  }

  /** Makes a call of another thread fail. */
  void cancel() {
    deadline.expire();
  }

  boolean isBroken() {
    return broken;
  }

  Endpoint endpoint() {
    return endpoint;
  }

  @Override
  public void close() {
    try (deadline) {
      if (!broken) {
        deadline.start();
        awaitPeersClose();
      }
      discard(raw);
      broken = true;
    }
  }

  /** If the peer wrote to a closed socket, the reset would discard what it has yet to read. */
  private void awaitPeersClose() {
    try {
      socket.shutdownOutput();
      socket.setSoTimeout(LINGER_MILLIS);
      in.transferTo(OutputStream.nullOutputStream());
    } catch (IOException quietOrGone) {
      // Either way there is nothing left to wait for.
    }
  }

  static void discard(Socket socket) {
    try {
      socket.close();
    } catch (IOException alreadyGone) {
      // Nothing is left to release.
    }
  }
}
