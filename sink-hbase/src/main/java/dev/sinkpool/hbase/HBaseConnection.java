package dev.sinkpool.hbase;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.IsolatingConnection;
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
final class HBaseConnection<T> implements IsolatingConnection<T> {
  /** Above this, region servers warn of a large batch, and can be set to refuse it. */
  private static final int MOST_ROWS = 5_000;

  private final Cluster cluster;
  private final SharedClient shared;
  private final Table table;
  private final SerializableFunction<T, Mutation> toMutation;
  private final int maxCellSize;

  /** The mutations of each record. */
  private List<List<Mutation>> unflushed = new ArrayList<>();

  private List<List<Mutation>> withdrawn = List.of();
  private long unflushedBytes;
  private boolean closed;

  HBaseConnection(
      Cluster cluster,
      SharedClient shared,
      Table table,
      SerializableFunction<T, Mutation> toMutation) {
    this.cluster = cluster;
    this.shared = shared;
    this.table = table;
    this.toMutation = toMutation;
    this.maxCellSize = table.getConfiguration().getInt("hbase.client.keyvalue.maxsize", 10 << 20);
  }

  @Override
  public void send(T record) {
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
    unflushedBytes += sizeOf(mutation);
    Mutation copy = mutation instanceof Put put ? new Put(put) : new Delete((Delete) mutation);
    unflushed.add(ofFormerRow.isPresent() ? List.of(copy, ofFormerRow.get()) : List.of(copy));
  }

  private long sizeOf(Mutation mutation) {
    long size = mutation.getRow().length;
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
        size += cell.getSerializedSize();
      }
    }
    return size;
  }

  @Override
  public void flush() {
    withdrawn = unflushed;
    unflushed = new ArrayList<>();
    unflushedBytes = 0;
    applyInOrder(withdrawn);
    withdrawn = List.of();
  }

  /**
   * Mutations that got through before the refusal are harmless to apply again, in the same order.
   */
  @Override
  public boolean isolate(Withdrawn<T> records, boolean moreMayFollow) {
    isolate(0, withdrawn.size(), records);
    withdrawn = List.of();
    return true;
  }

  private void isolate(int from, int until, Withdrawn<T> records) {
    try {
      applyInOrder(withdrawn.subList(from, until));
    } catch (BadRecordException refusal) {
      if (until - from == 1) {
        records.reject(from, shown(records.sent(from), withdrawn.get(from).get(0)), refusal);
      } else {
        isolate(from, (from + until) >>> 1, records);
        isolate((from + until) >>> 1, until, records);
      }
    }
  }

  private Object shown(T record, Mutation sent) {
    try {
      if (cellsOf(toMutation.apply(record)).equals(cellsOf(sent))) {
        return record;
      }
    } catch (RuntimeException changed) {
      // It made a mutation when it was sent.
    }
    return cellsOf(sent);
  }

  private static Map<String, String> cellsOf(Mutation mutation) {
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

  /** The order within a batch is undefined, so a row's second mutation goes in a second wave. */
  private void applyInOrder(List<List<Mutation>> records) {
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

  @Override
  public void commit() {
    flush();
  }

  @Override
  public long unflushedBytes() {
    return unflushedBytes;
  }

  /** The client finds moved regions and new servers by itself. */
  @Override
  public boolean isAlive() {
    return !closed;
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    return type.isInstance(table) ? type.cast(table) : IsolatingConnection.super.unwrap(type);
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
