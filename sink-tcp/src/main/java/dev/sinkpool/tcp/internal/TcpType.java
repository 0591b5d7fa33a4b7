package dev.sinkpool.tcp.internal;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.tcp.Tcp;

/** Sends each record as JSON. */
public final class TcpType implements SinkType {
  /** Called by the service loader. */
  public TcpType() {}

  @Override
  public String name() {
    return "tcp";
  }

  @Override
  public ConnectionFactory<Fields> create(ConfigBlock settings) {
    return Tcp.from(settings, Fields::toJson).build();
  }
}
