import dev.sinkpool.pool.Sink;
import dev.sinkpool.tcp.Tcp;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.util.List;

/** The pool without Spark. It returns with the pool open, and the JVM must exit all the same. */
public final class Main {
  public static void main(String[] args) throws Exception {
    try (var server = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      Sink.of("feed", Tcp.to("127.0.0.1", server.getLocalPort()).build()).write(List.of("hello"));
      String line = new String(server.accept().getInputStream().readNBytes(6), StandardCharsets.UTF_8);
      if (!line.equals("hello\n")) {
        throw new AssertionError(line);
      }
      System.out.println("tcp-only: the line arrived");
    }
  }
}
