package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.internal.Condition;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BoundLease;
import java.io.Serializable;
import java.util.List;
import java.util.Set;
import org.apache.spark.util.CollectionAccumulator;
import org.jspecify.annotations.Nullable;

/** Sends one partition into a stage, and tells the driver what it has met there. */
final class PartSender implements PartitionWriter.Sender<Fields, Fields> {
  private static final long serialVersionUID = 1L;

  /** About as many digests of dead letters as the driver holds for a load. */
  private static final int MOST_LETTERS = 100_000;

  private final CollectionAccumulator<Report> reports;
  private final int partitions;
  private final boolean isSameEachTime;
  private final Condition.@Nullable Slices slices;

  /** What a partition held: the digests of its dead letters, and its slices if those are wanted. */
  record Report(List<String> letters, Set<List<@Nullable Object>> slices) implements Serializable {}

  /** {@code isSameEachTime} tells whether any attempt at a partition can stand for any other. */
  PartSender(
      CollectionAccumulator<Report> reports,
      int partitions,
      boolean isSameEachTime,
      Condition.@Nullable Slices slices) {
    this.reports = reports;
    this.partitions = partitions;
    this.isSameEachTime = isSameEachTime;
    this.slices = slices;
  }

  static FatalException spoilt() {
    return Hint.attach(
        new FatalException("the records may have moved between partitions"), Hint.STAGE_SPOILT);
  }

  @Override
  public PartSender forOnePartition() {
    return new PartSender(
        reports, partitions, isSameEachTime, slices == null ? null : slices.open());
  }

  @Override
  public void send(Fields record, BoundLease<Fields> lease) {
    if (slices != null) {
      slices.add(record);
    }
    lease.send(record);
  }

  @Override
  public void commit(BoundLease<Fields> lease, @Nullable Span span) {
    if (!lease.commitPart() && (!isSameEachTime || slices != null)) {
      throw spoilt();
    }
    reports.add(
        new Report(
            lease.letters().stream()
                .limit(Math.max(100, MOST_LETTERS / Math.max(1, partitions)))
                .toList(),
            slices == null ? Set.of() : slices.values()));
  }
}
