package dev.sinkpool.hbase;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Text;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Mutation;
import org.apache.hadoop.hbase.client.Table;

/** The settings of an HBase sink, as they travel. */
record HBaseFactory<T>(Cluster cluster, String table, SerializableFunction<T, Mutation> toMutation)
    implements ConnectionFactory<T> {
  @Override
  public HBaseConnection<T> open() {
    ClusterClient shared = new ClusterClient(cluster);
    try {
      Table handle =
          cluster.within(
              cluster.connectTimeout(),
              () -> {
                TableName name = TableName.valueOf(table);
                try (var regions = shared.await().getRegionLocator(name)) {
                  regions.getRegionLocation(new byte[0], true);
                }
                return shared.await().getTable(name);
              });
      return new HBaseConnection<>(cluster, shared, handle, toMutation);
    } catch (RuntimeException e) {
      shared.leave();
      throw e;
    }
  }

  /** This asks the master, which writing does not need; so {@link #open} does not. */
  @Override
  public void validate() {
    try (var connection = open()) {
      var descriptor =
          cluster.within(cluster.connectTimeout(), connection.unwrap(Table.class)::getDescriptor);
      if (toMutation instanceof FieldPuts<?> puts
          && !descriptor.hasColumnFamily(Text.utf8(puts.family()))) {
        throw new FatalException(this + " has no column family " + puts.family());
      }
    }
  }

  @Override
  public boolean dependsOnOrder() {
    return true;
  }

  @Override
  public String toString() {
    return "table " + table + " of " + cluster;
  }

  @Override
  public String label() {
    return toString();
  }
}
