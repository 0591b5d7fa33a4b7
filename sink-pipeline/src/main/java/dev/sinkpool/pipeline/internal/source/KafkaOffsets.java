package dev.sinkpool.pipeline.internal.source;

import dev.sinkpool.pipeline.internal.Output;
import dev.sinkpool.pool.commits.Ranges;
import dev.sinkpool.pool.commits.SinkLedger;
import dev.sinkpool.spark.internal.kafka.KafkaCluster;
import dev.sinkpool.spark.internal.kafka.KafkaCluster.Held;
import java.io.IOException;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.LongStream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the sinks' positions tied to the topics that they are of. A shard is named after its
 * topic's id, so a topic that is made anew, or one in another cluster, starts afresh.
 */
final class KafkaOffsets {
  private static final Logger log = LoggerFactory.getLogger(KafkaOffsets.class);

  private final KafkaCluster cluster;
  private final List<String> topics;
  private final Progress progress;
  private final Adoption adoption;
  private final boolean allowDataLoss;
  private final Set<String> reconciled = new HashSet<>();

  KafkaOffsets(
      KafkaCluster cluster,
      List<String> topics,
      Progress progress,
      Adoption adoption,
      boolean allowDataLoss) {
    this.cluster = cluster;
    this.topics = topics;
    this.progress = progress;
    this.adoption = adoption;
    this.allowDataLoss = allowDataLoss;
  }

  KafkaCluster cluster() {
    return cluster;
  }

  /** Part of the stored formats. Release 1.0 left the id out. */
  static String shard(Held held) {
    return held.partition() + (held.topicId().isEmpty() ? "" : "@" + held.topicId());
  }

  /** Asks Kafka what it holds, and throws if that does not fit where the sinks stand. */
  List<Held> look(List<Output> outputs) throws IOException {
    // At the start, a cluster that is away is more likely a wrong address.
    List<Held> all =
        reconciled.isEmpty()
            ? cluster.held(topics)
            : outputs.get(0).client().backoff().retry(() -> cluster.held(topics));
    List<Held> fresh = all.stream().filter(held -> !reconciled.contains(shard(held))).toList();
    if (!fresh.isEmpty()) {
      reconcile(fresh);
    }
    for (Held held : all) {
      for (Output output : outputs) {
        requireHeld(
            held,
            output,
            progress.positionOf(output, shard(held)).orElse(held.first()),
            fresh.contains(held));
      }
    }
    return all;
  }

  private void reconcile(List<Held> partitions) throws IOException {
    for (Output output : progress.exactlyOnce()) {
      output
          .client()
          .withLedger(ledger -> positions(output, ledger, partitions))
          .forEach((shard, position) -> progress.skipTo(output, shard, position));
    }
    partitions.forEach(held -> progress.rename(held.partition().toString(), shard(held)));
    progress.settle();
    partitions.forEach(held -> reconciled.add(shard(held)));
  }

  /**
   * A partition's batches commit in order, so the last position in a ledger is the one to go on
   * from.
   */
  private Map<String, Long> positions(Output output, SinkLedger ledger, List<Held> partitions) {
    String stream = progress.stream(output);
    Map<String, Ranges> current = ledger.committed(stream);
    Map<String, Ranges> former = ledger.committed(progress.formerStream(output));
    Map<String, Ranges> released = ledger.committed(progress.source());
    Map<String, String> ofLibrary = ledger.notes(progress.source());
    Map<String, Long> positions = new HashMap<>();
    for (Held held : partitions) {
      String shard = shard(held);
      String oldName = held.partition().toString();
      long position = current.getOrDefault(shard, Ranges.NONE).end();
      if (position == 0) {
        long old =
            ofLibrary.containsKey(oldName) ? 0 : released.getOrDefault(oldName, Ranges.NONE).end();
        OptionalLong inOldState = progress.positionOf(output, oldName);
        if (old > 0
            && old <= held.end()
            && (inOldState.isPresent() || adoption.adopts(output, oldName, old))) {
          position = old;
          if (!oldName.equals(shard)) {
            ledger.remove(progress.source(), oldName);
          }
        }
        position =
            LongStream.of(
                    position,
                    inOldState.orElse(0),
                    progress.positionOf(output, shard).orElse(0),
                    former.getOrDefault(shard, Ranges.NONE).end())
                .max()
                .orElseThrow();
        if (position > 0) {
          ledger.add(stream, shard, 0, position);
        }
      }
      positions.put(shard, position);
    }
    return positions;
  }

  /** Later in a run, a broker that has just taken over may report an end that lags. */
  private void requireHeld(Held held, Output output, long position, boolean isFirstLook)
      throws IOException {
    String stand =
        "sink " + output.name() + " stands at offset " + position + " of " + held.partition();
    if (position > held.end() && isFirstLook) {
      throw new IOException(
          stand
              + ", which ends at "
              + held.end()
              + "; if the topic was made anew, give the source another name");
    }
    if (position < held.first()) {
      String loss = stand + ", but Kafka has deleted everything before " + held.first();
      if (!allowDataLoss) {
        throw new IOException(loss + "; set source.allow-data-loss = true to go on from there");
      }
      log.warn("{}", loss);
    }
  }
}
