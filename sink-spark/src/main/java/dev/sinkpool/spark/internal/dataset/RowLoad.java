package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.rows.RowFields;
import dev.sinkpool.spark.internal.rows.Spread;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import dev.sinkpool.spark.internal.write.StagedWrite;
import dev.sinkpool.spark.internal.write.UnstagedWrite;
import java.util.List;
import java.util.Set;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.storage.StorageLevel;
import org.apache.spark.util.CollectionAccumulator;
import org.jspecify.annotations.Nullable;

/**
 * Writes a Dataset as a {@link Load}: staged, unless the committer declines that.
 *
 * @param ledger null unless the sink is exactly-once
 */
record RowLoad(RowWrite write, Load load, @Nullable BatchFence ledger) {
  Counts run() {
    SparkSink<Fields> destination = write.batch().destination();
    RowPasses passes = new RowPasses(write, false);
    var staged =
        new StagedWrite(
            List.of(new StagedWrite.Target(destination, write.batch().watch(), load, passes)),
            ledger);
    return Health.watching(destination.sink().name(), staged::write)
        .map(counts -> counts.get(0))
        .orElseGet(
            () ->
                passes.hasBegun() || load.where() instanceof Condition.Slices || !isShuffled()
                    ? writeKept(passes, staged.letters())
                    : writeShuffled());
  }

  /**
   * Whether all rows are computed before the writer gets the first, so that no lock is held
   * meanwhile.
   */
  private boolean isShuffled() {
    return !write.batch().destination().isFromDriver()
        && write.rows().queryExecution().toRdd().getNumPartitions() > 1;
  }

  private Counts writeShuffled() {
    Dataset<Row> rows = write.rows();
    return write
        .batch()
        .write(
            write.deal(rows, Spread.ONE_WRITER),
            new UnstagedWrite(load, ledger, Set.of()),
            Spread.ONE_WRITER.passesOnRandomness(rows),
            false);
  }

  /** Keeps the rows on the executors' disks, to look at them before they are written. */
  private Counts writeKept(RowPasses passes, Set<String> letters) {
    write.batch().watch().entered(LoadListener.Phase.WRITING);
    Dataset<Row> rows = write.rows();
    JavaRDD<InternalRow> kept =
        passes
            .next(passes.hasBegun() ? Execution.unobserved(rows) : rows)
            .map(InternalRow::copy)
            .persist(StorageLevel.DISK_ONLY());
    try {
      var unused = kept.count();
      passes.requireSame();
      var task =
          new UnstagedWrite(withSlicesOf(RowFields.of(kept.rdd(), rows.schema())), ledger, letters);
      return write
          .batch()
          .write(
              write.deal(SparkReflection.withRows(rows, kept.rdd()), Spread.ONE_WRITER),
              task,
              false,
              false);
    } finally {
      kept.unpersist(false);
    }
  }

  /** One writer deletes first, so it must know the slices before it has seen the rows. */
  private Load withSlicesOf(JavaRDD<Fields> records) {
    if (!(load.where() instanceof Condition.Slices none)) {
      return load;
    }
    Condition.Slices all = none.open();
    CollectionAccumulator<Condition.Slices> found = records.context().collectionAccumulator();
    records.foreachPartition(
        partition -> {
          Condition.Slices some = none.open();
          partition.forEachRemaining(some::add);
          found.add(some);
        });
    found.value().forEach(some -> some.values().forEach(all::add));
    return load.with(all);
  }
}
