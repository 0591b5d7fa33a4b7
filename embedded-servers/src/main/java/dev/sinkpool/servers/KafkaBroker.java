// needs: kafka
package dev.sinkpool.servers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.stream.IntStream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.tools.StorageTool;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.server.common.MetadataVersion;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** One Kafka broker in KRaft mode, in this JVM. */
public final class KafkaBroker implements AutoCloseable {
  private final Scratch directory = Scratch.create("kafka");
  private final String address = "127.0.0.1:" + Ports.free();
  private final KafkaRaftServer server;
  private @Nullable KafkaProducer<String, String> transactional;

  public KafkaBroker() throws IOException {
    String controller = "127.0.0.1:" + Ports.free();
    KafkaConfig config =
        new KafkaConfig(
            Map.ofEntries(
                Map.entry("process.roles", "broker,controller"),
                Map.entry("node.id", "1"),
                Map.entry("controller.quorum.voters", "1@" + controller),
                Map.entry("listeners", "PLAINTEXT://" + address + ",CONTROLLER://" + controller),
                Map.entry("controller.listener.names", "CONTROLLER"),
                Map.entry("log.dirs", directory.path().toString()),
                Map.entry("offsets.topic.replication.factor", "1"),
                Map.entry("offsets.topic.num.partitions", "1"),
                Map.entry("transaction.state.log.replication.factor", "1"),
                Map.entry("transaction.state.log.min.isr", "1"),
                Map.entry("transaction.state.log.num.partitions", "1"),
                Map.entry("group.initial.rebalance.delay.ms", "0"),
                Map.entry("log.cleaner.backoff.ms", "200"),
                Map.entry("log.cleaner.dedupe.buffer.size", "4000000")));
    StorageTool.formatCommand(
        new PrintStream(OutputStream.nullOutputStream(), false, UTF_8),
        config.logDirs(),
        StorageTool.buildMetadataProperties(Uuid.randomUuid().toString(), config),
        MetadataVersion.latest(),
        false);
    server = new KafkaRaftServer(config, Time.SYSTEM, Option.empty());
    server.startup();
  }

  public String bootstrapServers() {
    return address;
  }

  /** A client for topics and their records; close it. */
  public Admin admin() {
    return Admin.create(clientSettings());
  }

  public void createTopic(String topic, int partitions)
      throws ExecutionException, InterruptedException {
    create(new NewTopic(topic, partitions, (short) 1));
  }

  /** A topic of which only the last record of each key stays, soon after a later one is sent. */
  public void createCompactedTopic(String topic, int partitions)
      throws ExecutionException, InterruptedException {
    create(
        new NewTopic(topic, partitions, (short) 1)
            .configs(
                Map.of(
                    "cleanup.policy",
                    "compact",
                    "segment.ms",
                    "200",
                    "min.cleanable.dirty.ratio",
                    "0.01")));
  }

  private void create(NewTopic topic) throws ExecutionException, InterruptedException {
    try (Admin admin = admin()) {
      admin.createTopics(List.of(topic)).all().get();
    }
  }

  public void deleteTopic(String topic) throws ExecutionException, InterruptedException {
    try (Admin admin = admin()) {
      admin.deleteTopics(List.of(topic)).all().get();
    }
  }

  /**
   * Deals the values out over the topic's partitions, and waits until all are stored. Each is its
   * own key.
   */
  public void send(String topic, List<String> values)
      throws ExecutionException, InterruptedException {
    send(topic, values, values);
  }

  /** The same, with a key for each value. */
  public void send(String topic, List<String> keys, List<? extends @Nullable String> values)
      throws ExecutionException, InterruptedException {
    try (var producer = producer(Map.of())) {
      send(producer, topic, keys, values);
    }
  }

  /** Sends the values in a transaction, and then commits or aborts it. */
  public void transact(String topic, List<String> values, boolean commit)
      throws ExecutionException, InterruptedException {
    if (transactional == null) {
      transactional = producer(Map.of("transactional.id", "embedded"));
      transactional.initTransactions();
    }
    transactional.beginTransaction();
    send(transactional, topic, values, values);
    if (commit) {
      transactional.commitTransaction();
    } else {
      transactional.abortTransaction();
    }
  }

  private static void send(
      KafkaProducer<String, String> producer,
      String topic,
      List<String> keys,
      List<? extends @Nullable String> values)
      throws ExecutionException, InterruptedException {
    int partitions = producer.partitionsFor(topic).size();
    var receipts =
        IntStream.range(0, values.size())
            .mapToObj(
                i ->
                    producer.send(
                        new ProducerRecord<String, String>(
                            topic, i % partitions, keys.get(i), values.get(i))))
            .toList();
    for (var receipt : receipts) {
      receipt.get();
    }
  }

  private KafkaProducer<String, String> producer(Map<String, Object> more) {
    Map<String, Object> settings = new HashMap<>(clientSettings());
    settings.putAll(more);
    // A second request could overtake one that a new topic refused, and block the partition.
    settings.put("max.in.flight.requests.per.connection", 1);
    return new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer());
  }

  private Map<String, Object> clientSettings() {
    return Map.of("bootstrap.servers", address);
  }

  @Override
  public void close() throws IOException {
    try (directory) {
      if (transactional != null) {
        transactional.close();
      }
      server.shutdown();
      server.awaitShutdown();
    }
  }
}
