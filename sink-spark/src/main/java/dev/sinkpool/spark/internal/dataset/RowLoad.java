package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.Fields;
import dev.sinkpool.api.internal.Condition;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.spark.Totals;
import dev.sinkpool.spark.internal.delivery.BatchDelivery;
import dev.sinkpool.spark.internal.delivery.PartitionWriter;
import dev.sinkpool.spark.internal.delivery.StagedLoad;
import dev.sinkpool.spark.internal.versions.SparkReflection;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.storage.StorageLevel;
import org.apache.spark.util.CollectionAccumulator;

/** Writes a Dataset as a {@link Load}: staged, if that leaves the table as one writer would. */
record RowLoad(RowDelivery delivery, Dataset<Row> rows, Load load) {
  /** {@code oneWriter} would do the whole load in one transaction. */
  Totals write(PartitionWriter<Spread.Dealt, Fields> oneWriter) {
    BatchDelivery<Fields> batches = delivery.batches();
    RowPasses passes = new RowPasses(batches.sink());
    StagedLoad staged = new StagedLoad(batches, oneWriter, load);
    return staged
        .write(
            () -> delivery.limited(RowFields.of(passes.next(rows).rdd(), rows.schema())),
            passes::requireSameRows,
            RowDelivery.mayBeRandom(rows))
        .orElseGet(
            () -> {
              var writer = oneWriter.under(batches.sink().terms().knowing(staged.letters()));
              return passes.hasBegun() || load.where() instanceof Condition.Slices
                  ? writeKept(passes, writer)
                  : batches.write(
                      delivery.deal(rows, Spread.ONE_WRITER),
                      writer.doing(load),
                      Spread.ONE_WRITER.passesOnRandomness(rows),
                      false);
            });
  }

  /** Keeps the rows on the executors' disks, to look at them before they are written. */
  private Totals writeKept(RowPasses passes, PartitionWriter<Spread.Dealt, Fields> writer) {
    JavaRDD<InternalRow> kept =
        passes
            .next(passes.hasBegun() ? Execution.unobserved(rows) : rows)
            .map(InternalRow::copy)
            .persist(StorageLevel.DISK_ONLY());
    try {
      var unused = kept.count();
      passes.requireSameRows();
      return delivery
          .batches()
          .write(
              Spread.ONE_WRITER.deal(
                  SparkReflection.withRows(rows, kept.rdd()),
                  delivery.batches().isFromDriver(),
                  delivery.keepsOrderOf(rows)),
              writer.doing(withSlicesOf(RowFields.of(kept.rdd(), rows.schema()))),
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
