package dev.sinkpool.hbase;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.SerializableFunction;
import dev.sinkpool.api.internal.Text;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.hbase.Cell;
import org.apache.hadoop.hbase.client.Delete;
import org.apache.hadoop.hbase.client.Mutation;
import org.apache.hadoop.hbase.client.Put;
import org.apache.hadoop.hbase.client.Table;

/** Collects mutations, and applies them in batches that keep the order within each row. */
final class HBaseConnection<T> implements Connection<T> {
  /** Above this, region servers warn of a large batch, and can be set to refuse it. */
  private static final int MOST_ROWS = 5_000;

  private final Cluster cluster;
  private final SharedClient shared;
  private final Table table;
  private final SerializableFunction<T, Mutation> toMutation;
  private final int maxCellSize;
  private List<Mutation> unflushed = new ArrayList<>();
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
    try {
      mutation = toMutation.apply(record);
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
    unflushed.add(mutation);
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

  /**
   * Within a batch a delete hides a put of its row, even a later one; so the two never share one.
   */
  @Override
  public void flush() {
    List<Mutation> mutations = unflushed;
    unflushed = new ArrayList<>();
    unflushedBytes = 0;
    boolean hasDeletes = mutations.stream().anyMatch(Delete.class::isInstance);
    Map<ByteBuffer, Boolean> isDeleteByRow = new HashMap<>();
    int start = 0;
    for (int i = 0; i < mutations.size(); i++) {
      Mutation next = mutations.get(i);
      boolean isDelete = next instanceof Delete;
      ByteBuffer row = hasDeletes ? ByteBuffer.wrap(next.getRow()) : null;
      if (i - start == MOST_ROWS || isDeleteByRow.getOrDefault(row, isDelete) != isDelete) {
        apply(mutations.subList(start, i), hasDeletes);
        isDeleteByRow.clear();
        start = i;
      }
      isDeleteByRow.put(row, isDelete);
    }
    apply(mutations.subList(start, mutations.size()), hasDeletes);
  }

  private void apply(List<Mutation> batch, boolean mayDelete) {
    if (batch.isEmpty()) {
      return;
    }
    cluster.within(
        cluster.writeTimeout(),
        () -> {
          table.batch(batch, new Object[batch.size()]);
          if (mayDelete) {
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
    return type.isInstance(table) ? type.cast(table) : Connection.super.unwrap(type);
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
