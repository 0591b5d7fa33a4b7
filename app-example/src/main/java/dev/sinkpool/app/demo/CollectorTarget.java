package dev.sinkpool.app.demo;

import dev.sinkpool.servers.LineCollector;
import java.io.IOException;
import java.io.PrintStream;
import java.util.BitSet;

/** A TCP server that notes the id of each line. */
final class CollectorTarget implements DemoTarget {
  private final BitSet ids = new BitSet();
  private long lines;
  private final LineCollector server = new LineCollector(this::note);

  CollectorTarget() throws IOException {}

  private synchronized void note(String line) {
    lines++;
    ids.set(Integer.parseInt(line, line.indexOf(':') + 1, line.indexOf(','), 10));
  }

  @Override
  public String name() {
    return "tcp";
  }

  @Override
  public String settings() {
    return "type = tcp, host = \"127.0.0.1\", port = " + server.port() + ", pool.max-lifetime = 1m";
  }

  @Override
  public synchronized Found readBack() {
    return new Found(lines, ids.cardinality());
  }

  /** Plain TCP would lose what was in flight, so this server is left alone. */
  @Override
  public void disturb(PrintStream console) {}

  @Override
  public void close() throws IOException {
    server.close();
  }
}
