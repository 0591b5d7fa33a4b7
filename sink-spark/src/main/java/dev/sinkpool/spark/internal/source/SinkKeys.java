package dev.sinkpool.spark.internal.source;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.SinkType;
import dev.sinkpool.api.config.ConfigBlock;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.DeadLetter;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkSettings;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.letters.LetterSinks;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.Collectors;

/**
 * Reads the sink that a block of settings describes, whether from a pipeline file or from Spark's
 * options.
 */
public final class SinkKeys {
  private SinkKeys() {}

  private enum WriteFrom {
    EXECUTORS,
    DRIVER
  }

  /**
   * Reads the keys of every sink, and then those of its type. A {@code dead-letter-table} wins over
   * the dead letters that are given.
   */
  public static SparkSink<Fields> read(
      String name,
      ConfigBlock block,
      List<SinkType> types,
      Optional<Sink<DeadLetter>> deadLetters) {
    SinkSettings settings = SinkSettings.from(block);
    WriteFrom from =
        block.optional().choice("write-from", WriteFrom.class).orElse(WriteFrom.EXECUTORS);
    boolean hasTable = block.has("dead-letter-table");
    ConnectionFactory<Fields> factory = type(block, types).create(block);
    Sink<Fields> bare = block.checked(() -> Sink.of(name, factory, settings));
    var letters = new AtomicReference<>(deadLetters);
    if (hasTable) {
      block.text(
          "dead-letter-table", table -> letters.set(Optional.of(LetterSinks.inTable(table, bare))));
    }
    Sink<Fields> sink = requireNonNull(letters.get()).map(bare::withDeadLetters).orElse(bare);
    return SparkSink.of(sink, from == WriteFrom.DRIVER);
  }

  private static SinkType type(ConfigBlock block, List<SinkType> types) {
    Map<String, List<SinkType>> byName =
        types.stream().collect(Collectors.groupingBy(type -> Text.looseName(type.name())));
    List<SinkType> found = byName.getOrDefault(Text.looseName(block.text("type")), List.of());
    if (found.isEmpty()) {
      throw block.invalid(
          "type",
          "it must be one of "
              + types.stream().map(SinkType::name).distinct().sorted().collect(joining(", "))
              + ", or be added by a jar on the class path");
    }
    if (found.size() > 1) {
      throw block.invalid(
          "type",
          "that is registered by "
              + found.stream().map(type -> type.getClass().getName()).collect(joining(" and by "))
              + "; take one of them off the class path");
    }
    return found.get(0);
  }
}
