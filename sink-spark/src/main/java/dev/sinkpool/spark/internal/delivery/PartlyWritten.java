package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.spark.Totals;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Is suppressed by the failure of a batch, to tell which of its partitions are committed. */
public final class PartlyWritten extends Exception {
  private static final long serialVersionUID = 1L;

  private final Map<Integer, Totals> partitions;

  private PartlyWritten(Map<Integer, Totals> partitions) {
    super(partitions.size() + " of the partitions are committed", null, false, false);
    this.partitions = partitions;
  }

  public static void attach(Throwable failure, Map<Integer, Totals> committed) {
    if (!committed.isEmpty()) {
      failure.addSuppressed(new PartlyWritten(new TreeMap<>(committed)));
    }
  }

  /** What each committed partition has written, by its number. */
  public static Map<Integer, Totals> committedBefore(Throwable failure) {
    return Stream.of(failure.getSuppressed())
        .filter(PartlyWritten.class::isInstance)
        .<Map<Integer, Totals>>map(it -> ((PartlyWritten) it).partitions)
        .findFirst()
        .orElse(Map.of());
  }
}
