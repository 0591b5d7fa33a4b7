package dev.sinkpool.spark;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.testkit.MemorySink;
import java.util.UUID;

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
    if (settings.optional().flag("stamping").orElse(false)) {
      return Stamping::new;
    }
    return () -> new MemorySink<Fields>().open();
  }

  /**
   * {@code stamping = true}: it makes up a name for each record, and its server refuses the id 3.
   */
  private static final class Stamping extends RequestConnection<Fields, String> {
    @Override
    protected String encode(Fields record) {
      return UUID.randomUUID() + " " + record;
    }

    @Override
    protected long sizeOf(String encoded) {
      return encoded.length();
    }

    @Override
    protected void write(Request<String> request) {
      if (request.records().stream().anyMatch(encoded -> encoded.endsWith(":3}"))) {
        throw new BadRecordException("no");
      }
    }
  }
}
