package dev.sinkpool.hbase;

import static java.util.Objects.requireNonNull;

import com.typesafe.config.Config;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.Map;
import java.util.TreeMap;
import org.apache.hadoop.hbase.client.Mutation;

/**
 * Builds connection factories for HBase tables. HBase has no transactions, so a retry applies
 * mutations again; for puts and deletes that changes nothing but their timestamps.
 */
public final class HBase {
  private HBase() {}

  /**
   * Writes a {@code Put} or a {@code Delete} for each record, to an existing table.
   *
   * @param zookeeperQuorum such as {@code zk1:2181,zk2:2181}
   */
  public static <T> Builder<T> into(
      String zookeeperQuorum, String table, SerializableFunction<T, Mutation> toMutation) {
    return new Builder<>(zookeeperQuorum, table, toMutation);
  }

  /** Puts named fields: one is the row key, and each other one a column of the family. */
  public static Builder<Fields> into(
      String zookeeperQuorum, String table, String rowKey, String family) {
    return into(zookeeperQuorum, table, new FieldPuts<>((Fields fields) -> fields, rowKey, family));
  }

  /** Reads the keys of docs/hbase.md, and refuses any other. */
  public static Builder<Fields> from(Config config) {
    return ConfigBlock.read(config, block -> from(block, (Fields fields) -> fields));
  }

  /** Reads the same keys from a block that also holds others. */
  public static <T> Builder<T> from(ConfigBlock block, SerializableFunction<T, Fields> toFields) {
    var puts = new FieldPuts<>(toFields, block.text("row-key"), block.text("family"));
    block.require("table").text("table", Builder::checkTableName);
    return into(block.text("zookeeper-quorum"), block.text("table"), puts).read(block);
  }

  /**
   * The settings of an HBase sink. Defaults are in this module's {@code reference.conf}. Setters
   * throw {@link IllegalArgumentException} for an impossible value.
   *
   * @param <T> the type of the records
   */
  public static final class Builder<T> {
    private final String quorum;
    private final String table;
    private final SerializableFunction<T, Mutation> toMutation;
    private final Map<String, String> properties = new TreeMap<>();
    private Duration connectTimeout = Duration.ZERO;
    private Duration writeTimeout = Duration.ZERO;

    private Builder(String quorum, String table, SerializableFunction<T, Mutation> toMutation) {
      checkTableName(table);
      this.quorum = Require.notBlank("zookeeperQuorum", quorum);
      this.table = table;
      this.toMutation = requireNonNull(toMutation, "toMutation");
      read(ConfigBlock.defaults(HBase.class, "hbase"));
    }

    /** A setting of the HBase client. It wins over {@code hbase-site.xml} and the timeouts here. */
    public Builder<T> property(String name, String value) {
      properties.put(Require.notBlank("property", name), requireNonNull(value, name));
      return this;
    }

    /** For reaching ZooKeeper and finding the table. */
    public Builder<T> connectTimeout(Duration value) {
      connectTimeout = Require.positive("connectTimeout", value);
      return this;
    }

    /** For one batch of mutations, the client's own retries included. */
    public Builder<T> writeTimeout(Duration value) {
      writeTimeout = Require.positive("writeTimeout", value);
      return this;
    }

    /** An immutable factory. It opens nothing. */
    public ConnectionFactory<T> build() {
      return new HBaseFactory<>(
          new Cluster(quorum, new TreeMap<>(properties), connectTimeout, writeTimeout),
          table,
          toMutation);
    }

    private Builder<T> read(ConfigBlock block) {
      block.properties("properties", this::property);
      block.duration("connect-timeout", this::connectTimeout);
      block.duration("write-timeout", this::writeTimeout);
      return this;
    }

    private static void checkTableName(String table) {
      Require.that(
          table.matches("([\\w\\p{L}]+:)?[\\w\\p{L}][\\w\\p{L}.-]*"),
          "table",
          Text.quote(table),
          "it must look like name or namespace:name");
    }
  }
}
