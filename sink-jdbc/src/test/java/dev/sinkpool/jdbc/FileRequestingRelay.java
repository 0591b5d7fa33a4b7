package dev.sinkpool.jdbc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.Deadline;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Path;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;

/** Relays one client to MariaDB, but answers one statement itself, by asking for a local file. */
final class FileRequestingRelay implements AutoCloseable {
  private static final int LOCAL_INFILE_REQUEST = 0xFB;

  final AtomicInteger requests = new AtomicInteger();
  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  private final ByteArrayOutputStream received = new ByteArrayOutputStream();

  FileRequestingRelay(int serverPort, String statement, Path file) throws IOException {
    Deadline.daemon(() -> relay(serverPort, statement, file.toString().getBytes(UTF_8)), "relay")
        .start();
  }

  int port() {
    return listener.getLocalPort();
  }

  /** Everything that the client sent. */
  String received() {
    return received.toString(ISO_8859_1);
  }

  private void relay(int serverPort, String statement, byte[] name) {
    try (Socket client = listener.accept();
        Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
      var unused =
          CompletableFuture.runAsync(
              () -> copy(server, client), task -> Deadline.daemon(task, "relay").start());
      byte[] buffer = new byte[65_536];
      for (int length; (length = client.getInputStream().read(buffer)) > 0; ) {
        received.write(buffer, 0, length);
        if (length > 5
            && new String(buffer, 5, length - 5, ISO_8859_1)
                .toUpperCase(Locale.ROOT)
                .startsWith(statement)) {
          requests.incrementAndGet();
          client
              .getOutputStream()
              .write(new byte[] {(byte) (name.length + 1), 0, 0, 1, (byte) LOCAL_INFILE_REQUEST});
          client.getOutputStream().write(name);
        } else if (requests.get() == 0) {
          server.getOutputStream().write(buffer, 0, length);
        }
      }
    } catch (IOException gone) {
      // The client gave up.
    }
  }

  private static void copy(Socket from, Socket to) {
    try {
      from.getInputStream().transferTo(to.getOutputStream());
    } catch (IOException gone) {
      // The relay has ended.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
