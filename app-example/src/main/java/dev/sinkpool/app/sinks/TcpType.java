// needs: tcp
package dev.sinkpool.app.sinks;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.tcp.Tcp;
import jakarta.inject.Inject;

/** Sends a record's JSON text. */
final class TcpType implements SinkType {
  @Inject
  TcpType() {}

  @Override
  public ConnectionFactory<JsonRecord> create(ConfigBlock block) {
    return Tcp.from(block, JsonRecord::bytes).build();
  }
}
