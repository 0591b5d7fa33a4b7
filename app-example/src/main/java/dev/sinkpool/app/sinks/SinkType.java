package dev.sinkpool.app.sinks;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.input.JsonRecord;

/** One value of a sink's {@code type}. Bind it in {@link SinksModule}. */
public interface SinkType {
  /** Reads the transport's own keys. It opens nothing. */
  ConnectionFactory<JsonRecord> create(ConfigBlock block);
}
