package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.IsolatingConnection;
import dev.sinkpool.api.TransientException;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The records sent since the last flush. When the target refuses the flush, an {@link
 * IsolatingConnection} finds the bad ones itself. For any other they are sent again in halves,
 * which takes about 2 log2(n) flushes for each.
 */
final class Chunk<T> {
  private final Slot<T> slot;
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private @Nullable Object[] records = new Object[256];
  private long[] positions = new long[256];
  private int size;
  private long bytesOfFlush;
  private long acceptedRecords;
  private long acceptedBytes;

  Chunk(Slot<T> slot, Rejects<T> rejects) {
    this.slot = slot;
    this.connection = slot.connection();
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

  /**
   * Delivers the good records of a refused flush and rejects the others, or keeps all for the next
   * flush.
   */
  void isolate(BadRecordException refusal, boolean moreMayFollow) {
    if (connection instanceof IsolatingConnection<T> isolating) {
      Withdrawn withdrawn = new Withdrawn();
      if (!isolating.isolate(withdrawn, moreMayFollow)) {
        return;
      }
      acceptedRecords += size - withdrawn.rejected;
      acceptedBytes += bytesOfFlush * (size - withdrawn.rejected) / size;
    } else {
      requireDistinctObjects();
      split(0, size, refusal);
    }
    clear();
  }

  private final class Withdrawn implements IsolatingConnection.Withdrawn<T> {
    int rejected;

    @Override
    public T sent(int index) {
      return requireNonNull(recordAt(index));
    }

    @Override
    public void reject(int index, Object shown, BadRecordException reason) {
      rejected++;
      rejects.add(shown, positions[index], reason);
    }
  }

  /** An object that was sent twice may have held other values the first time, which are gone. */
  private void requireDistinctObjects() {
    Set<Object> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (int i = 0; i < size; i++) {
      Object record = requireNonNull(records[i]);
      if (!isConstant(record) && !seen.add(record)) {
        slot.pool().flushRecords = 1;
        throw new TransientException(
            "a flush was refused, and its records cannot be sent again because they reuse one "
                + record.getClass().getName()
                + "; from now on each is flushed alone, so copy them to be fast");
      }
    }
  }

  private static boolean isConstant(Object record) {
    return record instanceof String
        || record instanceof Enum
        || record instanceof Boolean
        || (record instanceof Number
            && record instanceof Comparable
            && record.getClass().getClassLoader() == null);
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
    bytesOfFlush = connection.unflushedBytes();
    connection.flush();
    acceptedRecords += count;
    acceptedBytes += bytesOfFlush;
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
