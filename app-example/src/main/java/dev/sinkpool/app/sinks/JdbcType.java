// needs: jdbc
package dev.sinkpool.app.sinks;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.jdbc.Jdbc;
import jakarta.inject.Inject;

/** Matches a record's fields to a table's columns. */
final class JdbcType implements SinkType {
  @Inject
  JdbcType() {}

  @Override
  public ConnectionFactory<JsonRecord> create(ConfigBlock block) {
    Jdbc.Builder<JsonRecord> jdbc = Jdbc.from(block, JsonRecord::fields);
    // Here the source is JSON already, so a string in it means a string.
    return (block.has("parse-json-strings") ? jdbc : jdbc.parseJsonStrings(false)).build();
  }
}
