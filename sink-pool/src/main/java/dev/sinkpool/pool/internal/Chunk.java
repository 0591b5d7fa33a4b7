package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.IsolatingConnection;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.BadRecordSearch;
import dev.sinkpool.api.internal.Flusher;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.pool.binding.Backoff;
import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The records sent since the last flush, and their way to the target. A {@link RequestConnection}
 * and an {@link IsolatingConnection} find bad records in their own copies. Any other connection is
 * sent the caller's objects again.
 */
final class Chunk<T> {
  private final PooledSink<T> sink;
  private final Slot<T> slot;
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private @Nullable Object[] records = new Object[256];
  private long[] positions = new long[256];
  private int size;
  private long bytesOfFlush;
  private long acceptedRecords;
  private long acceptedBytes;

  Chunk(PooledSink<T> sink, Slot<T> slot, Rejects<T> rejects) {
    this.sink = sink;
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

  /**
   * Flushes, or returns the target's refusal of all the records; then {@link #isolate} must follow.
   */
  @Nullable BadRecordException flush() {
    if (connection instanceof RequestConnection<T, ?> requests) {
      Copies copies = new Copies();
      bytesOfFlush = connection.unflushedBytes();
      requests.flush(copies);
      copies.countAccepted();
    } else {
      try {
        flushCounting(size);
      } catch (BadRecordException refusal) {
        return refusal;
      }
    }
    clear();
    return null;
  }

  /**
   * Delivers the good records of a refused flush and rejects the others, or keeps all for the next
   * flush.
   */
  void isolate(BadRecordException refusal, boolean moreMayFollow) {
    if (connection instanceof IsolatingConnection<T> isolating) {
      Copies copies = new Copies();
      if (!isolating.isolate(copies, moreMayFollow)) {
        return;
      }
      copies.countAccepted();
    } else {
      requireDistinctObjects();
      BadRecordSearch.run(
          size,
          new BadRecordSearch.Refusal(refusal),
          this::sendAgain,
          (index, reason) -> rejects.add(recordAt(index), positions[index], reason));
    }
    clear();
  }

  /** Serves a connection that works on its own copies of the records. */
  private final class Copies implements Flusher<T> {
    private final Backoff backoff = sink.backoff();
    private int rejected;

    @Override
    public T sent(int index) {
      return requireNonNull(recordAt(index));
    }

    @Override
    public void reject(int index, Object shown, BadRecordException reason) {
      Host.CURRENT.requireNotCancelled();
      rejected++;
      rejects.add(shown, positions[index], reason);
      slot.touch();
    }

    @Override
    public void pauseAfter(TransientException failure, boolean hasProgressed) {
      if (hasProgressed) {
        backoff.reset();
      }
      slot.touch();
      try {
        backoff.pauseAfter(
            new TransientException(
                sink + ": " + failure.getMessage(), failure, failure.retryAfter()));
      } catch (TransientException last) {
        throw Hint.attach(last, Hint.FINAL);
      }
    }

    void countAccepted() {
      acceptedRecords += size - rejected;
      acceptedBytes += bytesOfFlush * (size - rejected) / size;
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

  private BadRecordSearch.@Nullable Refusal sendAgain(int from, int until) {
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
      return null;
    } catch (BadRecordException refusal) {
      return new BadRecordSearch.Refusal(refusal);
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
