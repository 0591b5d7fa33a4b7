package dev.sinkpool.tcp;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sinkpool.api.support.Deadline;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.IntFunction;

/** A RELP server whose answers to records a test can replace. */
final class RelpServer implements AutoCloseable {
  final List<String> records = Collections.synchronizedList(new ArrayList<>());
  volatile IntFunction<String> answer = transaction -> transaction + " rsp 6 200 OK\n";
  volatile String offers = "200 OK\nrelp_version=1\ncommands=syslog";
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

  RelpServer() throws IOException {
    Deadline.daemon(this::accept, "relp-server").start();
  }

  int port() {
    return listener.getLocalPort();
  }

  private void accept() {
    try {
      while (true) {
        Socket client = listener.accept();
        Deadline.daemon(() -> serve(client), "relp-server").start();
      }
    } catch (IOException closed) {
      // That is how it stops.
    }
  }

  private void serve(Socket client) {
    try (client) {
      InputStream in = new BufferedInputStream(client.getInputStream());
      while (true) {
        RelpFrame frame = RelpFrame.read(in);
        String reply =
            switch (frame.command()) {
              case "open" -> frame.transaction() + " rsp " + offers.length() + " " + offers + "\n";
              case "close" -> frame.transaction() + " rsp 0\n";
              default -> {
                records.add(frame.data());
                yield answer.apply(frame.transaction());
              }
            };
        client.getOutputStream().write(reply.getBytes(UTF_8));
      }
    } catch (IOException gone) {
      // The client left.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
