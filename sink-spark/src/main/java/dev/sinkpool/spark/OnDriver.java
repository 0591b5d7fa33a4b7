package dev.sinkpool.spark;

import dev.sinkpool.pool.internal.Backoff;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/** Writes a batch from the driver, fetching a partition only when the one before is written. */
final class OnDriver {
  private OnDriver() {}

  static <E> Totals write(JavaRDD<? extends E> elements, PartitionWriter<E, ?> writer) {
    if (writer.isWholeBatch()) {
      return Backoff.retry(writer.sink(), () -> writer.write(0, elements.toLocalIterator()));
    }
    Totals totals = Totals.NONE;
    for (int i = 0; i < elements.getNumPartitions(); i++) {
      int partition = i;
      List<? extends E> fetched = elements.collectPartitions(new int[] {partition})[0];
      totals =
          totals.plus(
              Backoff.retry(writer.sink(), () -> writer.write(partition, fetched.iterator())));
    }
    return totals;
  }
}
