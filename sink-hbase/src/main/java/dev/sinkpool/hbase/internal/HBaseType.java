package dev.sinkpool.hbase.internal;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.hbase.HBase;

/** Puts a row for each record. It can be on a class path that lacks HBase's client. */
public final class HBaseType implements SinkType {
  /** Called by the service loader. */
  public HBaseType() {}

  @Override
  public String name() {
    return "hbase";
  }

  @Override
  public ConnectionFactory<Fields> create(ConfigBlock settings) {
    if (getClass().getResource("/org/apache/hadoop/hbase/client/Put.class") == null) {
      throw settings.invalid(
          "type", "that needs hbase-shaded-client on the class path; see docs/hbase.md");
    }
    return HBase.from(settings, (Fields fields) -> fields).build();
  }
}
