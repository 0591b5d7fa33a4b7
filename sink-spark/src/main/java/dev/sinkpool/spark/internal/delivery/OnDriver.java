package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.binding.Backoff;
import dev.sinkpool.spark.Totals;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;

/** Writes a batch from the driver, fetching a partition only when the one before is written. */
final class OnDriver<E> {
  private final JavaRDD<byte[]> serialized;
  private final PartitionWriter<E, ?> writer;
  private final boolean isRandom;
  private final Lineage lineage;
  private final Map<Integer, Totals> committed = new HashMap<>();

  private OnDriver(JavaRDD<? extends E> elements, PartitionWriter<E, ?> writer, boolean isRandom) {
    this.serialized =
        elements.mapPartitions(partition -> List.of(JavaSerialization.write(partition)).iterator());
    this.lineage = new Lineage(serialized.rdd(), isRandom);
    this.writer = writer.about(serialized.rdd(), lineage);
    this.isRandom = isRandom;
  }

  /**
   * Returns once all partitions are committed.
   *
   * @param hasFailed whether the batch may have failed before. It then takes one transaction, so
   *     that each further failure does not add copies of its first partitions.
   */
  static <E> Totals write(
      JavaRDD<? extends E> elements,
      PartitionWriter<E, ?> writer,
      boolean isRandom,
      boolean hasFailed) {
    var batch = new OnDriver<>(elements, writer, isRandom);
    Runnable end = SparkHost.stayCancellableAfter(Duration.ofMillis(200));
    try (var commitLog = new CommitLog(batch.lineage)) {
      Totals totals =
          batch.write(
              commitLog, writer.isOneTransaction() || (hasFailed && writer.spans().isEmpty()));
      Optional<String> excess =
          writer.sink().rejectLimits().excessAtEnd(totals.rejected(), totals.written());
      if (excess.isPresent()) {
        throw new FatalException(writer.sink() + ": " + excess.get());
      }
      return totals;
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      PartlyWritten.attach(e, batch.committed);
      throw e;
    } finally {
      end.run();
    }
  }

  private Totals write(CommitLog commitLog, boolean inOneTransaction) {
    if (inOneTransaction) {
      return writer
          .noting(commitLog.access().of(0))
          .writeRepeating(0, (Iterable<E>) AllPartitions::new, true)
          .totals();
    }
    Backoff restarts = writer.sink().backoff();
    List<PartitionWriter.Result> results = new ArrayList<>();
    Totals totals = Totals.NONE;
    while (committed.size() < serialized.getNumPartitions()) {
      int partition = committed.size();
      List<E> fetched = writer.sink().backoff().retry(() -> fetch(partition));
      if (hasShifted(lineage) && partition > 0 && writer.spans().isEmpty()) {
        commitLog.requireSameDeal(writer.sink(), true);
        restarts.pauseAfter(shifted());
        committed.clear();
        totals = Totals.NONE;
      } else {
        PartitionWriter.Result result =
            writer
                .after(totals)
                .noting(commitLog.access().of(partition))
                .writeRepeating(partition, fetched, false);
        results.add(result);
        committed.put(partition, result.totals());
        totals = totals.plus(result.totals());
      }
    }
    writer.moveCounters(results);
    return totals;
  }

  private List<E> fetch(int partition) {
    try {
      return JavaSerialization.read(serialized.collectPartitions(new int[] {partition})[0].get(0));
    } catch (Exception e) { // SparkException is checked, but Scala does not declare it.
      Lineage.setback(e)
          .ifPresent(
              setback -> {
                throw setback;
              });
      throw e;
    }
  }

  private boolean hasShifted(Lineage lineage) {
    if (lineage.shiftsWithEveryJob() && serialized.getNumPartitions() > 1) {
      throw new FatalException(
          writer.sink()
              + ": these partitions differ each time that they are computed, so they cannot be fetched one by one; write from the executors");
    }
    return lineage.hasShifted();
  }

  private TransientException shifted() {
    return new TransientException(
        writer.sink()
            + ": the records may have moved between partitions, so all are written again");
  }

  private final class AllPartitions implements Iterator<E> {
    private final Lineage lineage = new Lineage(serialized.rdd(), isRandom);
    private Iterator<E> current = Collections.emptyIterator();
    private int next;

    @Override
    public boolean hasNext() {
      while (!current.hasNext() && next < serialized.getNumPartitions()) {
        current = fetch(next++).iterator();
        if (hasShifted(lineage)) {
          throw shifted();
        }
      }
      return current.hasNext();
    }

    @Override
    public E next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      return current.next();
    }
  }
}
