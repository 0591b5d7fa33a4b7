package dev.sinkpool.jdbc.internal;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.jdbc.Jdbc;
import dev.sinkpool.jdbc.internal.destination.Destination;

/** Matches a record's fields to a table's columns. */
public final class JdbcType implements SinkType {
  /** Called by the service loader. */
  public JdbcType() {}

  @Override
  public String name() {
    return "jdbc";
  }

  @Override
  public ConnectionFactory<Fields> create(ConfigBlock settings) {
    return Jdbc.from(settings, Destination.AsTheyAre.FIELDS).build();
  }
}
