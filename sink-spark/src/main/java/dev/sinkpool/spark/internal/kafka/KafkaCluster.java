package dev.sinkpool.spark.internal.kafka;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Redaction;
import dev.sinkpool.api.support.Text;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ExecutionException;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.DescribeTopicsOptions;
import org.apache.kafka.clients.admin.ListOffsetsOptions;
import org.apache.kafka.clients.admin.ListOffsetsResult;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.streaming.kafka010.OffsetRange;

/**
 * A Kafka cluster, by the settings of its consumers. Unless they say otherwise, only committed
 * transactions are read.
 */
public record KafkaCluster(Map<String, Object> settings) implements Serializable {
  private static final IdleClients<Admin> ADMINS = new IdleClients<>(Admin::create);
  private static final int TIMEOUT_MILLIS = 20_000;

  public KafkaCluster {
    settings = new HashMap<>(settings);
    settings.putIfAbsent("isolation.level", "read_committed");
    // A range's last fetch finds nothing, and would hold up the first of the next range.

    settings.putIfAbsent("fetch.max.wait.ms", "20");
    settings.putAll(
        Map.of(
            "enable.auto.commit",
            "false",
            "auto.offset.reset",
            "none",
            "allow.auto.create.topics",
            "false"));
  }

  /**
   * The offsets that a partition holds.
   *
   * @param topicId tells a topic from an earlier one of its name; empty if the brokers are too old
   *     to have one
   */
  public record Held(TopicPartition partition, String topicId, long first, long end) {}

  /** The records of each range, in a partition each. */
  public <K, V> JavaRDD<ConsumerRecord<K, V>> read(
      JavaSparkContext spark, List<OffsetRange> ranges) {
    List<OffsetRange> all = List.copyOf(ranges);
    return spark
        .parallelize(IntStream.range(0, all.size()).boxed().toList(), all.size())
        .flatMap(index -> new RangeReader<>(this, all.get(index)));
  }

  /** The id of each topic. */
  public Map<String, String> topicIds(Collection<String> topics) {
    return ask(
        admin ->
            describe(admin, topics).stream()
                .collect(Collectors.toMap(TopicDescription::name, KafkaCluster::idOf)));
  }

  /** Every partition of the topics, in order. */
  public List<Held> held(Collection<String> topics) {
    return ask(
        admin -> {
          Map<TopicPartition, String> ids = new LinkedHashMap<>();
          for (TopicDescription topic : describe(admin, topics)) {
            topic
                .partitions()
                .forEach(
                    info ->
                        ids.put(new TopicPartition(topic.name(), info.partition()), idOf(topic)));
          }
          ListOffsetsResult first = offsets(admin, ids.keySet(), OffsetSpec.earliest());
          ListOffsetsResult end = offsets(admin, ids.keySet(), OffsetSpec.latest());
          List<Held> held = new ArrayList<>();
          for (Map.Entry<TopicPartition, String> id : ids.entrySet()) {
            held.add(
                new Held(
                    id.getKey(),
                    id.getValue(),
                    first.partitionResult(id.getKey()).get().offset(),
                    end.partitionResult(id.getKey()).get().offset()));
          }
          return held;
        });
  }

  private List<TopicDescription> describe(Admin admin, Collection<String> topics)
      throws ExecutionException, InterruptedException {
    var answers =
        admin
            .describeTopics(topics, new DescribeTopicsOptions().timeoutMs(TIMEOUT_MILLIS))
            .topicNameValues();
    List<TopicDescription> found = new ArrayList<>();
    for (String topic : new LinkedHashSet<>(topics)) {
      try {
        found.add(requireNonNull(answers.get(topic)).get());
      } catch (ExecutionException e) {
        if (e.getCause() instanceof UnknownTopicOrPartitionException) {
          throw new FatalException(this + " has no topic " + topic);
        }
        throw e;
      }
    }
    return found;
  }

  private ListOffsetsResult offsets(Admin admin, Set<TopicPartition> partitions, OffsetSpec which) {
    var level =
        IsolationLevel.valueOf(
            String.valueOf(settings.get("isolation.level")).toUpperCase(Locale.ROOT));
    return admin.listOffsets(
        partitions.stream().collect(Collectors.toMap(partition -> partition, partition -> which)),
        new ListOffsetsOptions(level).timeoutMs(TIMEOUT_MILLIS));
  }

  private static String idOf(TopicDescription topic) {
    return topic.topicId() == null || topic.topicId().equals(Uuid.ZERO_UUID)
        ? ""
        : topic.topicId().toString();
  }

  private interface Question<V> {
    V ask(Admin admin) throws ExecutionException, InterruptedException;
  }

  private <V> V ask(Question<V> question) {
    Admin admin = null;
    try {
      admin = ADMINS.take(settings);
      return question.ask(admin);
    } catch (ExecutionException | KafkaException e) {
      throw failure(requireNonNullElse(e.getCause(), e));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw failure(e);
    } finally {
      if (admin != null) {
        ADMINS.giveBack(settings, admin);
      }
    }
  }

  SinkException failure(Throwable cause) {
    StringJoiner reasons = new StringJoiner(": ");
    for (Throwable inner = cause; inner != null; inner = inner.getCause()) {
      reasons.add(Text.reason(inner));
    }
    // Kafka quotes the word that it stumbled over, which may be part of a password.
    if (reasons.toString().matches(".*(JAAS|LoginModule|[Ll]ogin module).*")
        && settings.containsKey("sasl.jaas.config")) {
      return new FatalException(
          "cannot read from "
              + this
              + ": sasl.jaas.config cannot be used; it must look like CLASS required username=\"...\" password=\"...\"; with the quotes and the semicolon, and name a login module on the class path");
    }
    Map<String, String> texts = new HashMap<>();
    settings.forEach((name, value) -> texts.put(name, String.valueOf(value)));
    Redaction redaction = Redaction.of("", texts);
    String message = redaction.mask("cannot read from " + this + ": " + reasons);
    return cause instanceof RetriableException
        ? new TransientException(message, redaction.cause(cause))
        : new FatalException(message, redaction.cause(cause));
  }

  @Override
  public String toString() {
    return "Kafka at " + settings.get("bootstrap.servers");
  }
}
