package dev.sinkpool.tcp;

import dev.sinkpool.api.Connection;
import dev.sinkpool.api.ConnectionFactory;
import org.jspecify.annotations.Nullable;

/** The settings of a TCP sink, as they travel. No framing stands for RELP. */
record TcpFactory<T>(Dialer dialer, Payload<T> payload, @Nullable Framing framing, int relpWindow)
    implements ConnectionFactory<T> {
  @Override
  public Connection<T> open() {
    return dialer.connect(
        link ->
            framing == null
                ? new RelpConnection<>(link, payload, relpWindow)
                : new FramedConnection<>(link, payload, framing));
  }

  @Override
  public String toString() {
    return (dialer.tls() == null ? "TCP to " : "TLS to ") + dialer.endpoints();
  }
}
