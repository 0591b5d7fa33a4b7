package dev.sinkpool.testkit;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A transport with one flaw. Records go to memory, and each commit is echoed by a server. */
record FlawedTransport(Flaw flaw, MemorySink<String> memory, int port, Object baggage)
    implements ConnectionFactory<String> {
  static final String PASSWORD = "hunter2";
  static final List<AutoCloseable> LEAKED = new CopyOnWriteArrayList<>();

  enum Flaw {
    NONE,
    NOT_SERIALIZABLE,
    OPENS_EARLY,
    REORDERS,
    SINGLE_USE,
    COMMITS_ON_CLOSE,
    SECOND_CLOSE_THROWS,
    OUTAGE_IS_FATAL,
    NO_TIMEOUT,
    BAD_RECORD_IS_TRANSIENT,
    KEEPS_PART_OF_A_REFUSED_FLUSH,
    LEAKS_SOCKET,
    LEAKS_THREAD,
    SHOWS_SECRET
  }

  static FlawedTransport create(Flaw flaw, MemorySink<String> memory, int port) {
    var transport =
        new FlawedTransport(flaw, memory, port, flaw == Flaw.NOT_SERIALIZABLE ? new Object() : "");
    if (flaw == Flaw.OPENS_EARLY) {
      transport.open().close();
    }
    return transport;
  }

  @Override
  public Connection<String> open() {
    try {
      Socket socket = new Socket(InetAddress.getLoopbackAddress(), port);
      socket.setSoTimeout(flaw == Flaw.NO_TIMEOUT ? 0 : 300);
      if (flaw == Flaw.LEAKS_THREAD) {
        ExecutorService thread = Executors.newSingleThreadExecutor();
        thread.execute(() -> {});
        LEAKED.add(thread::shutdown);
      }
      return new Session(socket, memory.open());
    } catch (IOException e) {
      throw outage(e);
    }
  }

  private SinkException outage(IOException cause) {
    String message = flaw == Flaw.SHOWS_SECRET ? "cannot log in with " + PASSWORD : "gone";
    return flaw == Flaw.OUTAGE_IS_FATAL
        ? new FatalException(message, cause)
        : new TransientException(message, cause);
  }

  private final class Session implements Connection<String> {
    private final Socket socket;
    private final Connection<String> store;
    private final Deque<String> buffer = new ArrayDeque<>();
    private boolean committed;
    private boolean closed;

    Session(Socket socket, Connection<String> store) {
      this.socket = socket;
      this.store = store;
    }

    @Override
    public void send(String record) {
      if (record.equals("bad") && flaw != Flaw.KEEPS_PART_OF_A_REFUSED_FLUSH) {
        throw flaw == Flaw.BAD_RECORD_IS_TRANSIENT
            ? new TransientException("bad")
            : new BadRecordException("bad");
      }
      buffer.add(record);
    }

    @Override
    public void flush() {
      boolean hadBad = buffer.remove("bad");
      boolean reverse = flaw == Flaw.REORDERS && buffer.size() > 100;
      while (!buffer.isEmpty()) {
        store.send(reverse ? buffer.removeLast() : buffer.removeFirst());
      }
      if (hadBad) {
        throw new BadRecordException("bad");
      }
    }

    @Override
    public void commit() {
      try {
        socket.getOutputStream().write(1);
        if (socket.getInputStream().read() < 0) {
          throw new EOFException();
        }
      } catch (IOException e) {
        throw outage(e);
      }
      flush();
      store.commit();
      committed = true;
    }

    @Override
    public boolean isAlive() {
      return flaw != Flaw.SINGLE_USE || !committed;
    }

    @Override
    public void close() {
      if (closed && flaw == Flaw.SECOND_CLOSE_THROWS) {
        throw new IllegalStateException("closed already");
      }
      closed = true;
      if (flaw == Flaw.COMMITS_ON_CLOSE) {
        store.commit();
      }
      LEAKED.add(socket);
      try {
        if (flaw != Flaw.LEAKS_SOCKET) {
          socket.close();
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
