package dev.sinkpool.pool.internal;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The records sent since the last flush. They are kept so that, when the target refuses the flush,
 * the bad ones can be found by halving: about 2 log2(n) flushes for each.
 */
final class Chunk<T> {
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private @Nullable Object[] records = new Object[256];
  private long[] positions = new long[256];
  private int size;
  private long acceptedRecords;
  private long acceptedBytes;

  Chunk(Connection<T> connection, Rejects<T> rejects) {
    this.connection = connection;
    this.rejects = rejects;
  }

  void send(T record, long position) {
    if (!offer(record, position)) {
      return;
    }
    if (size == records.length) {
      records = Arrays.copyOf(records, size * 4);
      positions = Arrays.copyOf(positions, size * 4);
    }
    records[size] = record;
    positions[size++] = position;
  }

  private boolean offer(@Nullable T record, long position) {
    try {
      if (record == null) {
        throw new BadRecordException("the record is null");
      }
      connection.send(record);
      return true;
    } catch (BadRecordException e) {
      rejects.add(record, position, e);
      return false;
    }
  }

  /** Flushes. If that throws {@link BadRecordException}, {@link #isolate} must follow. */
  void flush() {
    flushCounting(size);
    clear();
  }

  /** Delivers the good records of a refused flush, in their order, and rejects the others. */
  void isolate(BadRecordException refusal) {
    split(0, size, refusal);
    clear();
  }

  private void split(int from, int until, BadRecordException refusal) {
    if (until - from == 1) {
      rejects.add(recordAt(from), positions[from], refusal);
      return;
    }
    int middle = (from + until) >>> 1;
    sendAgain(from, middle);
    sendAgain(middle, until);
  }

  private void sendAgain(int from, int until) {
    int sent = 0;
    for (int i = from; i < until; i++) {
      if (records[i] != null && offer(recordAt(i), positions[i])) {
        sent++;
      } else {
        records[i] = null; // rejected once already
      }
    }
    try {
      flushCounting(sent);
    } catch (BadRecordException refusal) {
      split(from, until, refusal);
    }
  }

  private void flushCounting(int count) {
    long bytes = connection.unflushedBytes();
    connection.flush();
    acceptedRecords += count;
    acceptedBytes += bytes;
  }

  @SuppressWarnings("unchecked")
  private @Nullable T recordAt(int index) {
    return (T) records[index];
  }

  private void clear() {
    Arrays.fill(records, 0, size, null);
    size = 0;
  }

  int size() {
    return size;
  }

  long acceptedRecords() {
    return acceptedRecords;
  }

  long acceptedBytes() {
    return acceptedBytes;
  }

  void resetTotals() {
    acceptedRecords = 0;
    acceptedBytes = 0;
  }
}
