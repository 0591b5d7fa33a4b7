package dev.sinkpool.spark;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.testkit.MemorySink;

/**
 * {@code type = memory}: a sink that is no table. With {@code shared = true} it is {@link #shared},
 * and has a committer.
 */
public final class MemoryType implements SinkType {
  static volatile MemorySink<Fields> shared;

  @Override
  public String name() {
    return "memory";
  }

  @Override
  public ConnectionFactory<Fields> create(ConfigBlock settings) {
    if (settings.optional().flag("shared").orElse(false)) {
      return shared;
    }
    return () -> new MemorySink<Fields>().open();
  }
}
