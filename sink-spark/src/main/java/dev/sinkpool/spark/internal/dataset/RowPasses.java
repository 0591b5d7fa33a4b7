package dev.sinkpool.spark.internal.dataset;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Fields;
import dev.sinkpool.spark.internal.delivery.Result;
import dev.sinkpool.spark.internal.rows.RowFields;
import dev.sinkpool.spark.internal.write.StagedWrite;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.util.CollectionAccumulator;
import org.jspecify.annotations.Nullable;

/**
 * The passes of a load over its rows. A load that starts again must get the same rows, or a source
 * that can be read only once would have it replace a table by nothing.
 */
final class RowPasses implements StagedWrite.Rows {
  private final RowWrite write;
  private final boolean isOwnExecution;

  /** For each pass, a report from each partition that it has read to the end. */
  private final List<CollectionAccumulator<long[]>> passes = new ArrayList<>();

  private @Nullable Digest ofAll;

  /** The number of rows, and the sum of their hashes. */
  private record Digest(long rows, long sum) {}

  /** In a transaction, a pass {@code isOwnExecution}; otherwise the whole write is one. */
  RowPasses(RowWrite write, boolean isOwnExecution) {
    this.isOwnExecution = isOwnExecution;
    this.write = write;
  }

  @Override
  public List<Result> nextPass(Function<JavaRDD<Fields>, List<Result>> job) {
    Supplier<List<Result>> pass =
        () ->
            job.apply(write.limited(RowFields.of(next(write.rows()).rdd(), write.rows().schema())));
    return isOwnExecution ? Execution.of(write.rows(), pass) : pass.get();
  }

  @Override
  public boolean isRandom() {
    return write.mayBeRandom();
  }

  boolean hasBegun() {
    return !passes.isEmpty();
  }

  /** The rows, for another pass. */
  JavaRDD<InternalRow> next(Dataset<Row> rows) {
    CollectionAccumulator<long[]> reports =
        rows.sparkSession().sparkContext().collectionAccumulator();
    passes.add(reports);
    return rows.queryExecution()
        .toRdd()
        .toJavaRDD()
        .mapPartitionsWithIndex((partition, all) -> new Hashing(partition, all, reports), false);
  }

  @Override
  public void requireSame() {
    Digest now = digestOf(passes.get(passes.size() - 1));
    long most = passes.stream().mapToLong(pass -> digestOf(pass).rows()).max().orElseThrow();
    if (now.rows() < most || (ofAll != null && !ofAll.equals(now))) {
      throw new FatalException(
          write.sink()
              + ": the write had to start again, and got "
              + (now.rows() == most ? "other rows" : now.rows() + " rows in place of " + most)
              + ", which are not written. Their source has changed or can be read only once; persist() them before you write them");
    }
    ofAll = now;
  }

  private static Digest digestOf(CollectionAccumulator<long[]> pass) {
    Map<Long, long[]> latest = new HashMap<>();
    pass.value().forEach(report -> latest.put(report[0], report));
    return new Digest(
        latest.values().stream().mapToLong(report -> report[1]).sum(),
        latest.values().stream().mapToLong(report -> report[2]).sum());
  }

  private static final class Hashing implements Iterator<InternalRow> {
    private final int partition;
    private final Iterator<InternalRow> rows;
    private final CollectionAccumulator<long[]> reports;
    private long count;
    private long sum;

    Hashing(int partition, Iterator<InternalRow> rows, CollectionAccumulator<long[]> reports) {
      this.partition = partition;
      this.rows = rows;
      this.reports = reports;
    }

    @Override
    public boolean hasNext() {
      boolean hasMore = rows.hasNext();
      if (!hasMore) {
        reports.add(new long[] {partition, count, sum});
      }
      return hasMore;
    }

    @Override
    public InternalRow next() {
      InternalRow row = rows.next();
      count++;
      sum += row.hashCode();
      return row;
    }
  }
}
