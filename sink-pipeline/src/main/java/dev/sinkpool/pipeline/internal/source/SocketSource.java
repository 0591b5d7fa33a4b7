package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** JSON Lines from a TCP server, for trying things out: what a crash finds in memory is lost. */
final class SocketSource implements Source {
  private static final int CONNECT_MILLIS = 10_000;

  private final String host;
  private final InputFormat format;
  private int port;

  SocketSource(ConfigBlock block, InputFormat format) {
    host = block.text("host");
    block
        .require("port")
        .integer("port", value -> port = Require.between("port", value, 1, 65_535));
    this.format = format;
  }

  @Override
  public boolean canReplay() {
    return false;
  }

  /** Connecting could make the server send records, or end. */
  @Override
  public String check() {
    return "a socket at " + host + ":" + port + " (not tried)";
  }

  @Override
  public Feed open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException {
    return new SocketFeed(spark, outputs, this::connect, host + ":" + port, format, once);
  }

  private Socket connect() throws IOException {
    Socket socket = new Socket();
    try {
      socket.connect(new InetSocketAddress(host, port), CONNECT_MILLIS);
      socket.setKeepAlive(true);
      return socket;
    } catch (IOException e) {
      socket.close();
      throw new IOException(
          "cannot connect to the source at " + host + ":" + port + ": " + Text.reason(e), e);
    }
  }
}
