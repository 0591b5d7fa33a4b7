package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.pipeline.internal.Backlog;
import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pipeline.internal.PipelineSettings;
import dev.sinkpool.pipeline.internal.input.InputFormat;
import dev.sinkpool.pipeline.internal.input.Route;
import dev.sinkpool.pipeline.internal.state.StateDirectory;
import dev.sinkpool.spark.internal.kafka.KafkaCluster;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.spark.streaming.api.java.JavaStreamingContext;

/** JSON values from Kafka topics, by ranges of offsets. No offset is stored in Kafka. */
final class KafkaSource implements Source {

  private final KafkaCluster cluster;
  private final Adoption adoption;
  private final String name;
  private final List<String> topics = new ArrayList<>();

  private final Path stateDirectory;
  private final InputFormat format;
  private boolean allowDataLoss;

  KafkaSource(
      ConfigBlock block, PipelineSettings settings, InputFormat format, List<Output> outputs) {
    StringJoiner addresses = new StringJoiner(",");
    block
        .require("bootstrap-servers", "topics")
        .texts("bootstrap-servers", texts -> texts.forEach(addresses::add));

    block.texts(
        "topics",
        texts ->
            texts.stream()
                .flatMap(text -> Stream.of(text.strip().split("\\s*,\\s*")))
                .forEach(topics::add));
    if (topics.isEmpty()) {
      throw block.invalid("topics", "it must name a topic");
    }
    List<Output> unrouted = outputs.stream().filter(Output::couldMixTables).toList();
    if (Set.copyOf(topics).size() > 1
        && unrouted.stream().map(Output::table).distinct().count() > 1) {
      throw block.invalid(
          "topics",
          "each of the sinks "
              + unrouted.stream().map(Output::name).toList()
              + " would get the events of all of them; for each, "
              + Route.ADVICE);
    }
    name = block.has("name") ? block.text("name") : "kafka";
    stateDirectory = settings.stateDirectory();
    this.format = format;
    block.flag("allow-data-loss", value -> allowDataLoss = value);
    adoption = Adoption.from(block);
    Map<String, Object> consumer = new HashMap<>();
    block.properties("properties", consumer::put);
    consumer.putAll(
        Map.of(
            "bootstrap.servers",
            addresses.toString(),
            "key.deserializer",
            ByteArrayDeserializer.class.getName(),
            "value.deserializer",
            ByteArrayDeserializer.class.getName()));
    cluster = new KafkaCluster(consumer);
  }

  @Override
  public boolean canReplay() {
    return true;
  }

  @Override
  public String check() throws IOException {
    try {
      return cluster.held(topics).size() + " partitions of " + topics + " in " + cluster;
    } catch (SinkException e) {
      throw new IOException(e.getMessage(), e);
    }
  }

  @Override
  public String unit() {
    return "offsets";
  }

  @Override
  public Function<Output, Backlog> status() throws IOException {
    Progress progress = new Progress(StateDirectory.glance(stateDirectory), name, "", List.of());
    List<KafkaCluster.Held> partitions = cluster.held(topics);
    partitions.forEach(
        held -> progress.rename(held.partition().toString(), KafkaOffsets.shard(held)));
    return output -> KafkaFeed.backlog(partitions, progress, output);
  }

  @Override
  public Feed open(JavaStreamingContext spark, Outputs outputs, boolean once) throws IOException {
    return StateDirectory.open(
        stateDirectory,
        state -> {
          Progress progress = new Progress(state, name, "", outputs.all());
          return new KafkaFeed(
              spark,
              outputs,
              state,
              new KafkaOffsets(cluster, topics, progress, adoption, allowDataLoss),
              progress,
              format,
              once);
        });
  }
}
