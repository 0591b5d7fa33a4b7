package dev.sinkpool.spark.internal.delivery;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.pool.Backoff;
import dev.sinkpool.pool.FlushSize;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.Pacer;
import dev.sinkpool.pool.RejectLimits;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.Counts;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;

/** Writes a batch from the driver, fetching a partition only when the one before is written. */
final class OnDriver<E, T> {
  private final Batch<T> batch;
  private final JavaRDD<byte[]> serialized;
  private final WriteTask<E, T> task;
  private final boolean isRandom;
  private final Lineage lineage;
  private final DriverCaller caller;
  private final SinkClient<T> client;
  private final LeaseOptions options;

  OnDriver(Batch<T> batch, JavaRDD<? extends E> elements, WriteTask<E, T> task, boolean isRandom) {
    this.batch = batch;
    this.caller = new DriverCaller(batch.watch());
    this.serialized =
        elements.mapPartitions(partition -> List.of(JavaSerialization.write(partition)).iterator());
    this.task = task;
    this.isRandom = isRandom;
    this.lineage = new Lineage(serialized.rdd(), isRandom);
    this.client = batch.destination().client(caller);
    this.options = batch.leaseOptions(task, serialized.rdd(), lineage, Pacer.Local.THIS_JVM);
  }

  /**
   * Returns once all partitions are committed.
   *
   * @param hasFailed whether the batch may have failed before. It then takes one transaction, so
   *     that each further failure does not add copies of its first partitions.
   */
  List<Result> write(boolean hasFailed) {
    boolean isOneTransaction =
        switch (task.shape()) {
          case WHOLE, STAGED -> true;
          case INDEPENDENT -> hasFailed;
          case POSITIONS, BUCKETS -> false;
        };
    try (var commitLog = new CommitLog(lineage)) {
      List<Result> results =
          caller.cancellably(
              () ->
                  isOneTransaction
                      ? List.of(
                          repeating(
                              0, (Iterable<E>) AllPartitions::new, Counts.NONE, commitLog, true))
                      : oneByOne(commitLog));
      Optional<String> excess = options.limits().excessAtEnd(Result.sum(results));
      if (excess.isPresent()) {
        throw new FatalException(client.sink() + ": " + excess.get());
      }
      return results;
    }
  }

  private List<Result> oneByOne(CommitLog commitLog) {
    Backoff restarts = client.backoff();
    List<Result> results = new ArrayList<>();
    while (results.size() < serialized.getNumPartitions()) {
      int partition = results.size();
      List<E> fetched = client.backoff().retry(() -> fetch(partition));
      if (hasShifted(lineage) && partition > 0 && task.shape() == WriteTask.Shape.INDEPENDENT) {
        commitLog.requireSameDeal(client.sink(), true);
        restarts.pauseAfter(shifted());
        results.clear();
        batch.committed().clear();
      } else {
        Result result = repeating(partition, fetched, Result.sum(results), commitLog, false);
        results.add(result);
        batch.committed().put(partition, result.counts());
      }
    }
    return results;
  }

  /** Writes a partition, again and again while it fails in a way that can pass. */
  private Result repeating(
      int partition, Iterable<E> elements, Counts earlier, CommitLog commitLog, boolean isAlone) {
    RejectLimits limits = options.limits().after(earlier);
    // A ledger must not come to hold a job that fails for having only bad records.
    boolean isDecisive =
        switch (task.shape()) {
          case WHOLE -> true;
          case POSITIONS, BUCKETS -> partition == serialized.getNumPartitions() - 1;
          case INDEPENDENT, STAGED -> false;
        };
    FlushSize size = new FlushSize();
    return client
        .backoff()
        .retry(
            () -> {
              var sent = new Sent(partition, batch.watch());
              var attempt =
                  new Attempt<>(
                      client,
                      options.with(limits).with(size),
                      partition,
                      commitLog.access().of(partition),
                      isAlone,
                      counts -> !isDecisive || !limits.deliversNothing(counts),
                      sent);
              Result result = task.write(attempt, elements.iterator());
              sent.report();
              return result;
            });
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
          client.sink()
              + ": these partitions differ each time that they are computed, so they cannot be fetched one by one; write from the executors");
    }
    return lineage.hasShifted();
  }

  private TransientException shifted() {
    return new TransientException(
        client.sink()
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
