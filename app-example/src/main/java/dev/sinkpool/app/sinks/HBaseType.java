// needs: hbase
package dev.sinkpool.app.sinks;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.app.input.JsonRecord;
import dev.sinkpool.hbase.HBase;
import jakarta.inject.Inject;

/** Puts a row for each record. The application's jar does not carry HBase's client. */
final class HBaseType implements SinkType {
  @Inject
  HBaseType() {}

  @Override
  public ConnectionFactory<JsonRecord> create(ConfigBlock block) {
    if (getClass().getResource("/org/apache/hadoop/hbase/client/Put.class") == null) {
      throw block.invalid(
          "type", "that needs hbase-shaded-client on the class path; see docs/hbase.md");
    }
    return HBase.from(block, JsonRecord::fields).build();
  }
}
