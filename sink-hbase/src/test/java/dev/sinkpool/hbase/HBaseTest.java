package dev.sinkpool.hbase;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.typesafe.config.ConfigFactory;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Pools;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.testkit.MemorySink;
import dev.sinkpool.testkit.Target;
import dev.sinkpool.testkit.TransportContract;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.hadoop.hbase.TableName;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Mutation;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Table;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.ClassOrderer;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestClassOrder;
import org.junit.jupiter.api.Timeout;

@Tag("interop")
@TestClassOrder(ClassOrderer.OrderAnnotation.class)
class HBaseTest {
  @AutoClose private static MiniCluster cluster;

  @BeforeAll
  static void start() throws Exception {
    cluster = new MiniCluster();
  }

  @AfterEach
  void closePools() {
    Pools.closeAll();
  }

  private static Fields row(String id, Object value) {
    return Fields.of(List.of("id", "v"), id, value);
  }

  private static HBase.Builder<Fields> into(String table) {
    return HBase.into(cluster.quorum(), table, "id", "f");
  }

  /** "+k=v" puts, and "-k" deletes. */
  private static Mutation mutation(String change) {
    byte[] key = change.substring(1, 2).getBytes(UTF_8);
    return change.startsWith("-")
        ? new Delete(key)
        : new Put(key)
            .addColumn(
                "f".getBytes(UTF_8), "v".getBytes(UTF_8), change.substring(3).getBytes(UTF_8));
  }

  @Test
  void putsAndDeletesOfOneRowInOneFlushTakeEffectInOrder() throws IOException {
    String table = cluster.newTable();

    Sink.of("changes", HBase.into(cluster.quorum(), table, HBaseTest::mutation).build())
        .write(List.of("-a", "+a=1", "+b=1", "-b", "+c=1", "-c", "+c=2", "+d=1", "+d=2"));

    assertThat(cluster.rows(table)).containsExactly(row("a", "1"), row("c", "2"), row("d", "2"));
  }

  @Test
  void theLaterPutOfARowWinsInWhateverOrderABatchIsApplied() throws IOException {
    String name = cluster.newTable();
    var factory = (HBaseFactory<Fields>) into(name).build();
    try (var real = factory.open()) {
      Table table = real.unwrap(Table.class);
      Table backwards =
          (Table)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {Table.class},
                  (proxy, method, arguments) -> {
                    if (method.getName().equals("batch")) {
                      Collections.reverse((List<?>) arguments[0]);
                    }
                    return method.invoke(table, arguments);
                  });
      try (var connection =
          new HBaseConnection<>(
              factory.cluster(),
              new ClusterClient(factory.cluster()),
              backwards,
              factory.toMutation())) {
        Stream.of(row("a", 1), row("b", 1), row("a", 2)).forEach(connection::send);
        connection.commit();
      }
    }

    assertThat(cluster.rows(name)).containsExactly(row("a", "2"), row("b", "1"));
  }

  @Test
  void whatTheClientOrTheServerRefusesBecomesADeadLetter() throws IOException {
    String table = cluster.newTable();
    try (var letters = new MemorySink<DeadLetter>()) {
      Sink.of("rows", into(table).build())
          .withDeadLetters(Sink.of("letters", letters))
          .write(
              List.of(
                  row("a", 1),
                  row("no cells", null),
                  row(null, 1),
                  row("k".repeat(40_000), 1),
                  row("large", "x".repeat(200_000)),
                  row("z", List.of(1, "é"))));

      assertThat(cluster.rows(table)).containsExactly(row("a", "1"), row("z", "[1,\"é\"]"));
      assertThat(letters.records())
          .extracting(DeadLetter::reason)
          .satisfiesExactly(
              reason -> assertThat(reason).contains("no cell to put"),
              reason -> assertThat(reason).contains("no value for the row key id"),
              reason -> assertThat(reason).contains("Row length"),
              reason -> assertThat(reason).contains("exceeds limit"));
    }
  }

  @Test
  void aMissingTableOrFamilyIsFatal() throws IOException {
    var wrongFamily = HBase.into(cluster.quorum(), cluster.newTable(), "id", "g").build();

    assertThatThrownBy(into("nowhere").build()::open)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("has no table nowhere");
    assertThatThrownBy(wrongFamily::validate)
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("has no column family g");
    assertThatThrownBy(() -> Sink.of("rows", wrongFamily).write(List.of(row("a", 1))))
        .isInstanceOf(FatalException.class)
        .hasMessageContaining("family g");
  }

  @Test
  void connectionsShareOneClientUntilTheLastHasGone() throws Exception {
    var probe = new ClusterClient(((HBaseFactory<?>) into(cluster.newTable()).build()).cluster());
    var client = probe.await();
    var first = into(cluster.newTable()).build().open();
    try (var second = into(cluster.newTable()).build().open()) {
      probe.leave();
      first.close();
      assertThat(second.unwrap(Table.class).getConfiguration()).isSameAs(client.getConfiguration());
      second.send(row("a", 1));
      second.commit();
      assertThat(client.isClosed()).isFalse();
    }
    await().until(client::isClosed);
    await()
        .until(
            () ->
                Thread.getAllStackTraces().keySet().stream()
                    .noneMatch(thread -> thread.getName().startsWith("sinkpool-hbase")));
  }

  @Test
  @Timeout(15)
  void aQuorumThatIsAwayIsTransient() throws IOException {
    try (var silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var factory =
          HBase.from(
                  ConfigFactory.parseString(
                      "table = t, row-key = id, family = f, connect-timeout = 1s, zookeeper-quorum = \"127.0.0.1:"
                          + silent.getLocalPort()
                          + "\""))
              .build();

      assertThatThrownBy(factory::open)
          .isInstanceOf(TransientException.class)
          .hasMessageContaining("no answer within 1s");
    }
  }

  /** Clients learn a region server's address from ZooKeeper, so no proxy can be put in between. */
  @Nested
  @Order(1)
  class Contract extends TransportContract<Fields> {
    @Override
    protected Target<Fields> newTarget() throws IOException {
      String table = cluster.newTable();
      return new Target<>() {
        @Override
        public ConnectionFactory<Fields> factory() {
          return into(table).build();
        }

        @Override
        public Fields record(int number) {
          return row(String.valueOf(1_000_000 + number), "é" + number);
        }

        @Override
        public List<Fields> readBack() throws IOException {
          return cluster.rows(table);
        }

        @Override
        public Optional<Fields> badRecord() {
          return Optional.of(row("large", "x".repeat(200_000)));
        }
      };
    }

    @Override
    protected boolean isServerThread(Thread thread) {
      return thread
          .getName()
          .matches("(NIOWorker|RS|RpcServer|PEWorker|NettyRpcServer|MiniHBase).*");
    }
  }

  @Nested
  @Order(2)
  class WhenTheRegionServerDies {
    @Test
    @Timeout(30)
    void theWriteIsTransientWithinItsTimeout() throws Exception {
      String table = cluster.newTable();
      try (var connection = into(table).writeTimeout(Duration.ofSeconds(2)).build().open()) {
        var server = cluster.hbase.getRSForFirstRegionInTable(TableName.valueOf(table));
        cluster.hbase.getMiniHBaseCluster().killRegionServer(server.getServerName());
        await().until(server::isStopped);

        connection.send(row("a", 1));
        assertThatThrownBy(connection::commit).isInstanceOf(TransientException.class);
      }
    }
  }
}
