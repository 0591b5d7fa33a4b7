package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.Condition;
import dev.sinkpool.api.Fields;
import dev.sinkpool.api.Load;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.spark.internal.batches.BatchFence;
import dev.sinkpool.spark.internal.delivery.SparkSink;
import dev.sinkpool.spark.internal.metrics.Health;
import dev.sinkpool.spark.internal.rows.RowFields;
import dev.sinkpool.spark.internal.rows.Spread;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import dev.sinkpool.spark.internal.write.StagedWrite;
import dev.sinkpool.spark.internal.write.UnstagedWrite;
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
    Dataset<Row> rows = write.rows();
    SparkSink<Fields> destination = write.batch().destination();
    RowPasses passes = new RowPasses(write);
    StagedWrite staged = new StagedWrite(destination, load, ledger);
    return Health.watching(destination.sink().name(), () -> staged.write(passes))
        .orElseGet(
            () ->
                passes.hasBegun() || load.where() instanceof Condition.Slices
                    ? writeKept(passes, staged.letters())
                    : write
                        .batch()
                        .write(
                            write.deal(rows, Spread.ONE_WRITER),
                            new UnstagedWrite(load, ledger, Set.of()),
                            Spread.ONE_WRITER.passesOnRandomness(rows),
                            false));
  }

  /** Keeps the rows on the executors' disks, to look at them before they are written. */
  private Counts writeKept(RowPasses passes, Set<String> letters) {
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
