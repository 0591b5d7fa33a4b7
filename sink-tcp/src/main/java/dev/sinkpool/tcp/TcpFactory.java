package dev.sinkpool.tcp;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import org.jspecify.annotations.Nullable;

/** The settings of a TCP sink, as they travel. No framing stands for RELP. */
record TcpFactory<T>(Dialer dialer, Payload<T> payload, @Nullable Framing framing, int relpWindow)
    implements ConnectionFactory<T> {
  @Override
  public Connection<T> open() {
    Framing frames = framing;
    return frames == null
        ? new RelpConnection<>(dialer, payload, relpWindow)
        : dialer.connect(link -> new FramedConnection<>(link, payload, frames));
  }

  @Override
  public String toString() {
    return (dialer.tls() == null ? "TCP to " : "TLS to ") + dialer.endpoints();
  }

  @Override
  public String label() {
    return toString();
  }
}
