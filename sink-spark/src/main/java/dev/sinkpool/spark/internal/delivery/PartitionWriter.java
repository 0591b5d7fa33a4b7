package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.internal.GuestFactory;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.support.Require;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.BoundSink;
import dev.sinkpool.pool.binding.CommitRecord;
import dev.sinkpool.pool.binding.Terms;
import dev.sinkpool.spark.Delivery;
import dev.sinkpool.spark.Totals;
import java.io.Serializable;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import org.apache.spark.TaskContext;
import org.apache.spark.TaskKilledException;
import org.apache.spark.rdd.RDD;
import org.jspecify.annotations.Nullable;

/**
 * Takes the elements of one partition through one lease: borrow, send, commit.
 *
 * @param spans one for each partition; none if the records have no positions
 * @param unit what a span stands for
 * @param load if given, the one partition is the whole of it
 */
public record PartitionWriter<E, T>(
    BoundSink<T> sink, List<Span> spans, Unit unit, Sender<E, T> sender, @Nullable Load load)
    implements Serializable {
  public PartitionWriter(BoundSink<T> sink, List<Span> spans, Unit unit, Sender<E, T> sender) {
    this(sink, spans, unit, sender, null);
  }

  /** The shard of batches that are written in one piece. Part of the ledger's stored format. */
  public static final String WHOLE_BATCHES = "batches";

  public enum Unit {
    /** Each record has a position of its own. */
    RECORD,
    /** All partitions go through one lease, under one span. */
    WHOLE_BATCH,
    /** Each partition is a fixed share of a batch. */
    BUCKET,
    /** Each partition is a part of a stage, and has no span. */
    PART
  }

  /** Hands the elements of a partition to the lease. */
  public interface Sender<E, T> extends Serializable {
    void send(E element, BoundLease<T> lease);

    /** A sender that keeps count gives a fresh one. */
    default Sender<E, T> forOnePartition() {
      return this;
    }

    default void commit(BoundLease<T> lease, @Nullable Span span) {
      lease.commit();
    }
  }

  /**
   * How a partition fared.
   *
   * @param isCommitted false if it was a trial, and is rolled back
   * @param lastReject the last bad record, in words
   * @param ownNumbers what the table's counters must be moved past, once all partitions are written
   */
  record Result(Totals totals, boolean isCommitted, String lastReject, Map<String, Long> ownNumbers)
      implements Serializable {}

  public static <T> PartitionWriter<T, T> atLeastOnce(BoundSink<T> sink) {
    return new PartitionWriter<>(
        sink, List.of(), Unit.RECORD, (record, lease) -> lease.send(record));
  }

  /**
   * The span reaches back to 0, so that the ledger holds one range however ids are spaced.
   *
   * @param isInOrder whether a later batch in the ledger proves that this one is written
   */
  public static <T> PartitionWriter<T, T> wholeBatch(
      BoundSink<T> sink, String stream, long batchId, boolean isInOrder) {
    Require.that(batchId >= 0, "batchId", batchId, "it must be at least 0");
    Span span = new Span(stream, WHOLE_BATCHES, 0, batchId + 1);
    return new PartitionWriter<>(
        sink,
        List.of(span),
        Unit.WHOLE_BATCH,
        (record, lease) -> {
          if (!isInOrder && lease.isOvertaken()) {
            throw new FatalException(
                sink
                    + ": the ledger holds a later batch of "
                    + stream
                    + ", and does not show that batch "
                    + batchId
                    + " was written. If it was not, write its records under a higher number");
          }
          lease.send(record, batchId);
        });
  }

  public static <E, T> PartitionWriter<E, T> spans(
      BoundSink<T> sink,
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

  public PartitionWriter<E, T> doing(Load whole) {
    return new PartitionWriter<>(sink, spans, unit, sender, whole);
  }

  /** This writer for the rest of a batch. */
  public PartitionWriter<E, T> after(Totals committed) {
    return to(
        sink.withRejectLimits(
            sink.rejectLimits().after(committed.rejected(), committed.written())));
  }

  /** This writer, with a variant of its sink. */
  PartitionWriter<E, T> to(BoundSink<T> variant) {
    return new PartitionWriter<>(variant, spans, unit, sender, load);
  }

  public PartitionWriter<E, T> under(Terms terms) {
    return to(sink.withTerms(terms));
  }

  /** This writer for the partitions of an RDD, which may or may not be the same a second time. */
  PartitionWriter<E, T> about(RDD<?> rdd, Lineage lineage) {
    return lineage.shiftsWithEveryJob() || (!isStaged() && Lineage.readsTarget(rdd, sink.factory()))
        ? this
        : under(sink.terms().repeatable());
  }

  /** This writer for one partition. A ledger and a stage have their own ways to commit once. */
  PartitionWriter<E, T> noting(CommitRecord commits) {
    return sink.isExactlyOnce() || isStaged() || !(sink.factory() instanceof GuestFactory)
        ? this
        : under(sink.terms().noting(commits));
  }

  /** Writes a partition on this thread, again and again while it fails in a way that can pass. */
  Result writeRepeating(int partition, Iterable<? extends E> elements, boolean isAlone) {
    boolean isDecisive = load != null || partition == spans.size() - 1;
    Predicate<Totals> mayCommit =
        totals ->
            !isDecisive
                || !sink.rejectLimits().deliversNothing(totals.rejected(), totals.written());
    return sink.repeat(
        variant -> to(variant).write(partition, elements.iterator(), mayCommit, isAlone));
  }

  /** Ends a write whose partitions are all committed. */
  void moveCounters(Collection<Result> results) {
    Map<String, Long> highest = new HashMap<>();
    results.forEach(
        result ->
            result
                .ownNumbers()
                .forEach((column, number) -> highest.merge(column, number, Math::max)));
    sink.moveCounters(highest);
  }

  /** Whether each element has a position of its own in the source. */
  boolean hasPositions() {
    return unit == Unit.RECORD && !spans.isEmpty();
  }

  boolean isWholeBatch() {
    return unit == Unit.WHOLE_BATCH;
  }

  boolean isStaged() {
    return unit == Unit.PART;
  }

  /** Whether the driver must take all partitions through one lease. */
  boolean isOneTransaction() {
    return isWholeBatch()
        || isStaged()
        || load != null
        || (unit == Unit.BUCKET && spans.size() == 1);
  }

  /**
   * What may not be committed is rolled back, if the target can do that, and else committed too.
   *
   * @param isAlone whether this partition is the whole write
   */
  Result write(
      int partition, Iterator<? extends E> elements, Predicate<Totals> mayCommit, boolean isAlone) {
    Span span = spans.isEmpty() ? null : spans.get(partition);
    // A span without records is committed all the same, or the ledger would fill with gaps.
    boolean spanCounts =
        span != null && !isWholeBatch() && sink.isExactlyOnce() && span.until() > span.from();
    CommitRecord earlier = sink.terms().commits();
    boolean wasBegun = earlier != null && !earlier.read().isEmpty();
    if (!spanCounts && load == null && !wasBegun && !elements.hasNext()) {
      return new Result(Totals.NONE, true, "", Map.of());
    }
    Sender<E, T> own = sender.forOnePartition();
    try (BoundLease<T> lease = sink.lease(originPrefix(partition, span), span)) {
      if (!isAlone) {
        lease.leaveCounters();
      }
      if (isStaged()) {
        lease.beginPart(partition);
      } else if (load != null && !lease.isReplay()) {
        lease.begin(load);
      }
      // A replayed batch is still read to its end, since stateful operators commit only there.
      if (unit != Unit.RECORD || !lease.isReplay()) {
        sendAll(elements, own, lease);
      }
      BoundLease.Pending pending = lease.finish();
      Totals totals = new Totals(pending.written(), pending.rejected());
      boolean commits = !pending.canRollBack() || mayCommit.test(totals);
      if (commits) {
        own.commit(lease, span);
      }

      return new Result(
          totals, commits, pending.lastReject(), isAlone ? Map.of() : pending.ownNumbers());
    }
  }

  private void sendAll(Iterator<? extends E> elements, Sender<E, T> own, BoundLease<T> lease) {
    TaskContext task = TaskContext.get();
    while (elements.hasNext()) {
      own.send(elements.next(), lease);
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
