package dev.sinkpool.spark.internal;

import dev.sinkpool.api.SinkException;
import java.util.BitSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Is suppressed by the failure of a batch, to tell which of its partitions are committed. */
public final class PartlyWritten extends Exception {
  private static final long serialVersionUID = 1L;

  private final BitSet partitions;

  private PartlyWritten(BitSet partitions) {
    super("the partitions " + partitions + " are committed", null, false, false);
    this.partitions = partitions;
  }

  public static void attach(SinkException failure, IntStream committed) {
    BitSet partitions = committed.collect(BitSet::new, BitSet::set, BitSet::or);
    if (!partitions.isEmpty()) {
      failure.addSuppressed(new PartlyWritten(partitions));
    }
  }

  public static boolean isCommitted(SinkException failure, int partition) {
    return Stream.of(failure.getSuppressed())
        .anyMatch(it -> it instanceof PartlyWritten written && written.partitions.get(partition));
  }
}
