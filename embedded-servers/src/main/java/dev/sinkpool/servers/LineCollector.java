package dev.sinkpool.servers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A TCP server that takes newline-framed records. A line that never got its newline is dropped. */
public final class LineCollector implements AutoCloseable {
  private final ServerSocket listener;
  private final List<String> lines = new ArrayList<>();
  private final Set<Socket> clients = ConcurrentHashMap.newKeySet();
  private final Consumer<String> handler;

  /** Keeps the lines for {@link #lines}. */
  public LineCollector() throws IOException {
    this(plainListener());
  }

  /** Keeps the lines that arrive at the given listener, which may speak TLS. */
  public LineCollector(ServerSocket listener) {
    this(listener, null);
  }

  /** Passes each line on, from the thread of its connection, and keeps none. */
  public LineCollector(Consumer<String> handler) throws IOException {
    this(plainListener(), handler);
  }

  private LineCollector(ServerSocket listener, @Nullable Consumer<String> handler) {
    this.listener = listener;
    this.handler = handler != null ? handler : this::keep;
    start(this::accept);
  }

  public int port() {
    return listener.getLocalPort();
  }

  public synchronized List<String> lines() {
    return List.copyOf(lines);
  }

  /** Closes every connection, and goes on listening. */
  public void dropClients() throws IOException {
    for (Socket client : clients) {
      client.close();
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
    dropClients();
  }

  private synchronized void keep(String line) {
    lines.add(line);
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        clients.add(client);
        start(() -> read(client));
      }
    } catch (IOException closed) {
      // That is how the collector stops.
    }
  }

  private void read(Socket client) {
    var line = new ByteArrayOutputStream();
    byte[] buffer = new byte[64 * 1024];
    try (client) {
      for (int length; (length = client.getInputStream().read(buffer)) >= 0; ) {
        int start = 0;
        for (int i = 0; i < length; i++) {
          if (buffer[i] == '\n') {
            line.write(buffer, start, i - start);
            handler.accept(line.toString(UTF_8));
            line.reset();
            start = i + 1;
          }
        }
        line.write(buffer, start, length - start);
      }
    } catch (IOException broken) {
      // The client went away; what it sent whole has been kept.
    } finally {
      clients.remove(client);
    }
  }

  private static ServerSocket plainListener() throws IOException {
    return new ServerSocket(0, 200, InetAddress.getLoopbackAddress());
  }

  private static void start(Runnable task) {
    Thread thread = new Thread(task, "line-collector");
    thread.setDaemon(true);
    thread.start();
  }
}
