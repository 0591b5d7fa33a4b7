package dev.sinkpool.spark.internal.kafka;

import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.support.Text;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.spark.TaskContext;
import org.apache.spark.streaming.kafka010.OffsetRange;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/**
 * The records of one range of offsets, read in a task.
 *
 * <p>Compaction and transactions leave offsets without a record, so the range ends when the
 * consumer's position passes it. Spark's own reader waits for a record there, or takes one from
 * beyond.
 */
final class RangeReader<K, V> implements Iterator<ConsumerRecord<K, V>> {
  private static final IdleClients<KafkaConsumer<?, ?>> CONSUMERS =
      new IdleClients<>(KafkaConsumer::new);
  private static final Duration LONGEST_SILENCE = Duration.ofSeconds(30);

  private final KafkaCluster cluster;
  private final OffsetRange range;
  private @Nullable KafkaConsumer<K, V> consumer;
  private Iterator<ConsumerRecord<K, V>> fetched = Collections.emptyIterator();
  private long position;

  RangeReader(KafkaCluster cluster, OffsetRange range) {
    this.cluster = cluster;
    this.range = range;
    this.position = range.fromOffset();
  }

  @Override
  public boolean hasNext() {
    for (long since = System.nanoTime(); !fetched.hasNext() && position < range.untilOffset(); ) {
      TaskContext.get().killTaskIfInterrupted();
      long before = position;
      poll();
      if (position > before) {
        since = System.nanoTime();
      } else if (System.nanoTime() - since > LONGEST_SILENCE.toNanos()) {
        throw new TransientException(
            cluster
                + " gave nothing of "
                + range.topicPartition()
                + " from offset "
                + position
                + " within "
                + Text.duration(LONGEST_SILENCE)
                + "; is a transaction open there?");
      }
    }
    return fetched.hasNext();
  }

  @Override
  public ConsumerRecord<K, V> next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return fetched.next();
  }

  private void poll() {
    try {
      consumer = consumer != null ? consumer : open();
      fetched =
          consumer.poll(Duration.ofMillis(100)).records(range.topicPartition()).stream()
              .filter(record -> record.offset() < range.untilOffset())
              .iterator();
      position = consumer.position(range.topicPartition());
      if (position >= range.untilOffset()) {
        consumer.pause(consumer.assignment());
      }
    } catch (KafkaException e) {
      throw cluster.failure(e);
    }
  }

  private KafkaConsumer<K, V> open() {
    @SuppressWarnings("unchecked") // The settings name the deserializers.
    KafkaConsumer<K, V> taken = (KafkaConsumer<K, V>) CONSUMERS.take(cluster.settings());
    TaskContext.get()
        .addTaskCompletionListener(
            (TaskCompletionListener)
                task -> {
                  if (position >= range.untilOffset()) {
                    CONSUMERS.giveBack(cluster.settings(), taken);
                  } else {
                    CONSUMERS.close(taken);
                  }
                });
    taken.assign(List.of(range.topicPartition()));
    taken.resume(taken.assignment());
    taken.seek(range.topicPartition(), position);
    return taken;
  }
}
