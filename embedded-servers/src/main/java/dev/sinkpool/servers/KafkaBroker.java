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
import scala.Option;

/** One Kafka broker in KRaft mode, in this JVM. */
public final class KafkaBroker implements AutoCloseable {
  private final Scratch directory = Scratch.create("kafka");
  private final String address = "127.0.0.1:" + Ports.free();
  private final KafkaRaftServer server;
  private final KafkaProducer<String, String> producer;

  public KafkaBroker() throws IOException {
    String controller = "127.0.0.1:" + Ports.free();
    KafkaConfig config =
        new KafkaConfig(
            Map.of(
                "process.roles",
                "broker,controller",
                "node.id",
                "1",
                "controller.quorum.voters",
                "1@" + controller,
                "listeners",
                "PLAINTEXT://" + address + ",CONTROLLER://" + controller,
                "controller.listener.names",
                "CONTROLLER",
                "log.dirs",
                directory.path().toString(),
                "offsets.topic.replication.factor",
                "1",
                "offsets.topic.num.partitions",
                "1",
                "group.initial.rebalance.delay.ms",
                "0",
                "log.cleaner.enable",
                "false"));
    StorageTool.formatCommand(
        new PrintStream(OutputStream.nullOutputStream(), false, UTF_8),
        config.logDirs(),
        StorageTool.buildMetadataProperties(Uuid.randomUuid().toString(), config),
        MetadataVersion.latest(),
        false);
    server = new KafkaRaftServer(config, Time.SYSTEM, Option.empty());
    server.startup();
    // A second request could overtake one that a new topic refused, and block the partition.
    Map<String, Object> oneAtATime = new HashMap<>(clientSettings());
    oneAtATime.put("max.in.flight.requests.per.connection", 1);
    producer = new KafkaProducer<>(oneAtATime, new StringSerializer(), new StringSerializer());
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
    try (Admin admin = admin()) {
      admin.createTopics(List.of(new NewTopic(topic, partitions, (short) 1))).all().get();
    }
  }

  /** Deals the values out over the topic's partitions, and waits until all are stored. */
  public void send(String topic, List<String> values)
      throws ExecutionException, InterruptedException {
    int partitions = producer.partitionsFor(topic).size();
    var receipts =
        IntStream.range(0, values.size())
            .mapToObj(
                i ->
                    producer.send(new ProducerRecord<>(topic, i % partitions, null, values.get(i))))
            .toList();
    for (var receipt : receipts) {
      receipt.get();
    }
  }

  private Map<String, Object> clientSettings() {
    return Map.of("bootstrap.servers", address);
  }

  @Override
  public void close() throws IOException {
    try (directory) {
      producer.close();
      server.shutdown();
      server.awaitShutdown();
    }
  }
}
