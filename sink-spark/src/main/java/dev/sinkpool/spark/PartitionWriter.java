package dev.sinkpool.spark;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.internal.PooledLease;
import dev.sinkpool.pool.internal.PooledSink;
import java.io.Serializable;
import java.util.Iterator;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskKilledException;
import org.jspecify.annotations.Nullable;

/**
 * Takes the elements of one partition through one lease: borrow, send, commit.
 *
 * @param spans one for each partition; none if the records have no positions
 * @param unit what a span stands for
 * @param replaces whether the one partition first removes the table's rows
 */
record PartitionWriter<E, T>(
    PooledSink<T> sink, List<Span> spans, Unit unit, Sender<E, T> sender, boolean replaces)
    implements Serializable {
  private PartitionWriter(PooledSink<T> sink, List<Span> spans, Unit unit, Sender<E, T> sender) {
    this(sink, spans, unit, sender, false);
  }

  /** The shard of batches that are written in one piece. Part of the ledger's stored format. */
  static final String WHOLE_BATCHES = "batches";

  enum Unit {
    /** Each record has a position of its own. */
    RECORD,
    /** All partitions go through one lease, under one span. */
    WHOLE_BATCH,
    /** Each partition is a fixed share of a batch. */
    BUCKET
  }

  /** Hands one element to the lease. */
  interface Sender<E, T> extends Serializable {
    void send(E element, PooledLease<T> lease);
  }

  static <T> PartitionWriter<T, T> atLeastOnce(PooledSink<T> sink) {
    return new PartitionWriter<>(
        sink, List.of(), Unit.RECORD, (record, lease) -> lease.send(record));
  }

  /** The span reaches back to 0, so that the ledger holds one range however ids are spaced. */
  static <T> PartitionWriter<T, T> wholeBatch(PooledSink<T> sink, String stream, long batchId) {
    Require.that(batchId >= 0, "batchId", batchId, "it must be at least 0");
    Span span = new Span(stream, WHOLE_BATCHES, 0, batchId + 1);
    return new PartitionWriter<>(
        sink, List.of(span), Unit.WHOLE_BATCH, (record, lease) -> lease.send(record, batchId));
  }

  static <T> PartitionWriter<T, T> buckets(
      PooledSink<T> sink, String stream, List<String> shards, long batchId) {
    return new PartitionWriter<>(
        sink,
        shards.stream().map(shard -> new Span(stream, shard, 0, batchId + 1)).toList(),
        Unit.BUCKET,
        (record, lease) -> lease.send(record, batchId));
  }

  static <E, T> PartitionWriter<E, T> spans(
      PooledSink<T> sink,
      List<Span> spans,
      Delivery.Position<E> position,
      SerializableFunction<E, T> toRecord,
      SerializableFunction<E, ?> toEvidence) {
    return new PartitionWriter<>(
        sink,
        List.copyOf(spans),
        Unit.RECORD,
        (element, lease) -> {
          T record;
          try {
            record = toRecord.apply(element);
          } catch (BadRecordException e) {
            lease.reject(toEvidence.apply(element), position.of(element), e);
            return;
          }
          lease.send(record, position.of(element));
        });
  }

  PartitionWriter<E, T> replacing() {
    return new PartitionWriter<>(sink, spans, unit, sender, true);
  }

  boolean isWholeBatch() {
    return unit == Unit.WHOLE_BATCH;
  }

  /** Whether all partitions must go through one lease. */
  boolean isOneTransaction() {
    return isWholeBatch() || replaces || (unit == Unit.BUCKET && spans.size() == 1);
  }

  Totals write(int partition, Iterator<? extends E> elements) {
    Span span = spans.isEmpty() ? null : spans.get(partition);
    // A span without records is committed all the same, or the ledger would fill with gaps.
    boolean spanCounts =
        span != null && !isWholeBatch() && sink.isExactlyOnce() && span.until() > span.from();
    if (!spanCounts && !replaces && !elements.hasNext()) {
      return Totals.NONE;
    }
    try (PooledLease<T> lease = sink.lease(originPrefix(partition, span), span)) {
      if (replaces && !lease.isReplay()) {
        lease.clearTable();
      }
      // A replayed batch is still read to its end, since stateful operators commit only there.
      if (unit != Unit.RECORD || !lease.isReplay()) {
        sendAll(elements, lease);
      }
      lease.commit();
      return new Totals(lease.written(), lease.rejected());
    }
  }

  private void sendAll(Iterator<? extends E> elements, PooledLease<T> lease) {
    TaskContext task = TaskContext.get();
    while (elements.hasNext()) {
      sender.send(elements.next(), lease);
      // Not every iterator notices that its task was killed, as a speculative twin is.
      if (task != null && task.isInterrupted()) {
        throw new TaskKilledException("killed while writing to " + sink);
      }
    }
  }

  private String originPrefix(int partition, @Nullable Span span) {
    if (span == null) {
      return "partition " + partition + ", record ";
    }
    return unit != Unit.RECORD ? span.stream() + ", batch " : span.shard() + ", offset ";
  }
}
