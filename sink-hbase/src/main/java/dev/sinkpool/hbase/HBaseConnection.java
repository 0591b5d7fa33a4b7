package dev.sinkpool.hbase;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.Request;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.support.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.hbase.Cell;
import org.apache.hadoop.hbase.CellUtil;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Mutation;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Table;
import org.apache.hadoop.hbase.util.Bytes;

/** Collects mutations, and applies them in batches that keep the order within each row. */
final class HBaseConnection<T> extends RequestConnection<T, List<Mutation>> {
  /** Above this, region servers warn of a large batch, and can be set to refuse it. */
  private static final int MOST_ROWS = 5_000;

  private final Cluster cluster;
  private final ClusterClient shared;
  private final Table table;
  private final SerializableFunction<T, Mutation> toMutation;
  private final int maxCellSize;

  private boolean closed;

  HBaseConnection(
      Cluster cluster,
      ClusterClient shared,
      Table table,
      SerializableFunction<T, Mutation> toMutation) {
    this.cluster = cluster;
    this.shared = shared;
    this.table = table;
    this.toMutation = toMutation;
    this.maxCellSize = table.getConfiguration().getInt("hbase.client.keyvalue.maxsize", 10 << 20);
  }

  /** A record's own mutation, and then the deletion of the row that it has moved away from. */
  @Override
  protected List<Mutation> encode(T record) {
    Mutation mutation;
    Optional<Delete> ofFormerRow;
    try {
      mutation = toMutation.apply(record);
      ofFormerRow =
          toMutation instanceof FieldPuts<T> puts
              ? puts.ofFormerRow(record, mutation)
              : Optional.empty();
    } catch (IllegalArgumentException e) { // how HBase refuses an empty or overlong row key
      throw new BadRecordException(Text.reason(e), e);
    }
    if (!(mutation instanceof Put || mutation instanceof Delete)) {
      throw new FatalException(
          "only a Put or a Delete can be retried safely, and this is "
              + mutation.getClass().getName());
    }
    if (mutation instanceof Put && mutation.isEmpty()) {
      throw new BadRecordException("it has no cell to put, only a row key");
    }
    requireSmallCells(mutation);
    Mutation copy = mutation instanceof Put put ? new Put(put) : new Delete((Delete) mutation);
    return ofFormerRow.isPresent() ? List.of(copy, ofFormerRow.get()) : List.of(copy);
  }

  private void requireSmallCells(Mutation mutation) {
    for (List<Cell> family : mutation.getFamilyCellMap().values()) {
      for (Cell cell : family) {
        if (maxCellSize > 0 && cell.getSerializedSize() > maxCellSize) {
          throw new BadRecordException(
              "it has a cell of "
                  + cell.getSerializedSize()
                  + " bytes, over the limit of "
                  + maxCellSize
                  + " (hbase.client.keyvalue.maxsize)");
        }
      }
    }
  }

  @Override
  protected long sizeOf(List<Mutation> mutations) {
    long size = mutations.get(0).getRow().length;
    for (List<Cell> family : mutations.get(0).getFamilyCellMap().values()) {
      for (Cell cell : family) {
        size += cell.getSerializedSize();
      }
    }
    return size;
  }

  @Override
  protected Map<String, String> show(List<Mutation> mutations) {
    Mutation mutation = mutations.get(0);
    Map<String, String> cells =
        new LinkedHashMap<>(Map.of("row", Bytes.toStringBinary(mutation.getRow())));
    mutation
        .getFamilyCellMap()
        .values()
        .forEach(
            family ->
                family.forEach(
                    cell ->
                        cells.put(
                            Bytes.toStringBinary(CellUtil.cloneFamily(cell))
                                + ":"
                                + Bytes.toStringBinary(CellUtil.cloneQualifier(cell)),
                            Bytes.toStringBinary(CellUtil.cloneValue(cell)))));
    return cells;
  }

  /**
   * The order within a batch is undefined, so a row's second mutation goes in a second wave. Those
   * that got through before a failure are harmless to apply again, in the same order.
   */
  @Override
  protected void write(Request<List<Mutation>> request) {
    List<List<Mutation>> records = request.records();
    List<Mutation> mutations = new ArrayList<>(records.size());
    records.forEach(mutations::addAll);
    List<List<Mutation>> waves = new ArrayList<>();
    Map<ByteBuffer, Integer> seen = new HashMap<>(mutations.size() * 2);
    for (Mutation mutation : mutations) {
      int wave = seen.merge(ByteBuffer.wrap(mutation.getRow()), 1, Integer::sum) - 1;
      if (wave == waves.size()) {
        waves.add(new ArrayList<>());
      }
      waves.get(wave).add(mutation);
    }
    for (List<Mutation> wave : waves) {
      for (int from = 0; from < wave.size(); from += MOST_ROWS) {
        apply(wave.subList(from, Math.min(wave.size(), from + MOST_ROWS)));
      }
    }
  }

  private void apply(List<Mutation> batch) {
    cluster.within(
        cluster.writeTimeout(),
        () -> {
          table.batch(batch, new Object[batch.size()]);
          if (batch.stream().anyMatch(Delete.class::isInstance)) {
            Thread.sleep(2); // A delete also hides the puts of its own millisecond.
          }
          return true;
        });
  }

  /** The client finds moved regions and new servers by itself. */
  @Override
  public boolean isAlive() {
    return !closed;
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    return type.isInstance(table) ? type.cast(table) : super.unwrap(type);
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    try {
      table.close();
    } catch (IOException alreadyGone) {
      // The handle holds nothing of its own.
    } finally {
      shared.leave();
    }
  }
}
