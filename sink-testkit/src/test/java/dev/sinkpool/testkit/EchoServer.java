package dev.sinkpool.testkit;

import dev.sinkpool.api.support.Deadline;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;

/** Sends every byte back. */
final class EchoServer implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());

  EchoServer() throws IOException {
    Deadline.daemon(this::serveOne, "echo").start();
  }

  int port() {
    return listener.getLocalPort();
  }

  private void serveOne() {
    try (Socket client = listener.accept()) {
      Deadline.daemon(this::serveOne, "echo").start();
      client.getInputStream().transferTo(client.getOutputStream());
    } catch (IOException closed) {
      // The test is over, or has cut the link.
    }
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }
}
