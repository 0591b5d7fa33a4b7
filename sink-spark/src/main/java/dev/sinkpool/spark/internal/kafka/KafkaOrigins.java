package dev.sinkpool.spark.internal.kafka;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.pool.Sink;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.commits.Ranges;
import dev.sinkpool.pool.commits.SinkLedger;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a direct stream and its ledger in step. For each partition, the ledger notes the offset at
 * which the stream first began, so that a gap can be told from the time before, and the id of its
 * topic.
 */
public final class KafkaOrigins implements Serializable {
  private static final long serialVersionUID = 1L;

  private final Sink<?> sink;
  private final String source;
  private transient @Nullable Map<String, Long> starts;
  private transient @Nullable Map<String, String> topicIds;

  public KafkaOrigins(Sink<?> sink, String source) {
    this.sink = sink;
    this.source = source;
  }

  /** The first offset of each shard that the sink does not have, where that is known. */
  public static Map<String, Long> nextOffsets(SinkLedger ledger, String source) {
    Map<String, Ranges> committed = ledger.committed(source);
    Map<String, Long> next = new HashMap<>();
    committed.forEach(
        (shard, ranges) -> {
          if (ranges.contains(0)) {
            next.put(shard, ranges.firstGap(0));
          }
        });
    ledger
        .notes(source)
        .forEach(
            (shard, note) ->
                next.put(
                    shard,
                    committed
                        .getOrDefault(shard, Ranges.NONE)
                        .firstGap(Long.parseLong(note.split(" ")[0]))));
    return next;
  }

  /** Called as each batch is planned, and so in order even where batches overtake each other. */
  public synchronized void planned(List<Span> spans) {
    Map<String, Long> known = starts != null ? starts : new HashMap<>();
    spans.forEach(span -> known.putIfAbsent(span.shard(), span.from()));
    starts = known;
  }

  /**
   * Throws unless the batch comes from the topics that the ledger knows, and the stream jumped over
   * nothing.
   */
  public synchronized void check(List<Span> spans, KafkaCluster cluster) {
    planned(spans);
    Map<String, String> checked = topicIds != null ? topicIds : new HashMap<>();
    topicIds = checked;
    if (spans.stream()
        .allMatch(span -> span.from() == span.until() && checked.containsKey(span.shard()))) {
      return;
    }
    Map<String, String> byTopic =
        SinkClient.of(sink)
            .backoff()
            .retry(() -> cluster.topicIds(spans.stream().map(KafkaOrigins::topicOf).toList()));
    Map<String, String> byShard =
        spans.stream()
            .collect(
                Collectors.toMap(Span::shard, span -> byTopic.getOrDefault(topicOf(span), "")));
    if (!checked.entrySet().containsAll(byShard.entrySet())) {
      checked.putAll(SinkClient.of(sink).withLedger(ledger -> enter(ledger, byShard)));
    }
  }

  private Map<String, String> enter(SinkLedger ledger, Map<String, String> ids) {
    Map<String, Ranges> committed = ledger.committed(source);
    Map<String, String> notes = ledger.notes(source);
    ids.forEach(
        (shard, id) -> {
          long start = requireNonNull(starts).getOrDefault(shard, 0L);
          Ranges held = committed.getOrDefault(shard, Ranges.NONE);
          String[] note = notes.getOrDefault(shard, "").split(" ", -1);
          if (note.length > 1 && !note[1].isEmpty() && !note[1].equals(id)) {
            throw new FatalException(
                "the ledger's offsets for "
                    + shard
                    + " are of another topic with that name; it was made anew,"
                    + " or this is another cluster. Give the source another name, to read it from its start");
          }
          long origin =
              note.length > 1
                  ? Long.parseLong(note[0])
                  : held.isEmpty() ? start : Math.min(start, held.ranges().get(0).from());
          long next = held.firstGap(origin);
          if (start > next) {
            throw new FatalException(
                "the stream starts "
                    + shard
                    + " at offset "
                    + start
                    + ", but the ledger lacks the records from "
                    + next
                    + ". Start from KafkaSinks.resume; or, to go without them, give the source another name");
          }
          ledger.note(source, shard, origin + " " + id);
        });
    return ids;
  }

  private static String topicOf(Span span) {
    return partitionOf(span.shard()).topic();
  }

  /** The partition behind a shard's name, {@code TOPIC-PARTITION}. */
  public static TopicPartition partitionOf(String shard) {
    int dash = shard.lastIndexOf('-');
    return new TopicPartition(
        shard.substring(0, dash), Integer.parseInt(shard.substring(dash + 1)));
  }
}
