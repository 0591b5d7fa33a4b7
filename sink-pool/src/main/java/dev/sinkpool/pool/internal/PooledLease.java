package dev.sinkpool.pool.internal;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.Cancellation;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.pool.binding.SinkLedger;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One transaction after another on a borrowed connection: send, flush at the limits, commit. */
final class PooledLease<T> implements BoundLease<T> {
  private static final Logger log = LoggerFactory.getLogger(PooledLease.class);

  private final PooledSink<T> sink;
  private final SinkMeters meters;
  private final Slot<T> slot;
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private final Chunk<T> chunk;
  private final @Nullable Fence fence;
  private long flushRecords;
  private long flushBytes;

  private long nextPosition = 1;

  private long countedRecords;
  private long countedBytes;
  private boolean uncommitted;
  private @Nullable SinkException failure;
  private boolean closed;

  PooledLease(PooledSink<T> sink, String originPrefix, @Nullable Span span) {
    this.sink = sink;
    this.meters = SinkMeters.of(sink.name());

    this.rejects = new Rejects<>(sink, originPrefix);
    this.slot = PoolRegistry.borrow(sink);
    this.connection = slot.connection();
    this.chunk = new Chunk<>(sink, slot, rejects);
    setFlushLimits();
    try {
      this.fence = span == null ? null : new Fence(slot.ledger(), sink.name(), span);
    } catch (RuntimeException e) {
      slot.close();
      throw e;
    }
    this.uncommitted = fence != null;
  }

  @Override
  public boolean isReplay() {
    return fence != null && fence.coversAll();
  }

  @Override
  public boolean isOvertaken() {
    return fence != null && fence.isOvertaken();
  }

  @Override
  public void send(T record) {
    send(record, nextPosition++);
  }

  @Override
  public void send(T record, long position) {
    requireUsable();
    uncommitted = true;
    try {
      if (fence != null && fence.covers(position)) {
        return;
      }
      chunk.send(record, position);
      if (chunk.size() >= flushRecords || connection.unflushedBytes() >= flushBytes) {
        flush(true);
      }
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public void reject(@Nullable Object input, long position, BadRecordException refusal) {
    requireUsable();
    uncommitted = true;
    try {
      if (fence == null || !fence.covers(position)) {
        rejects.add(input, position, refusal);
      }
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  /** Records that the connection holds back are tried again when they have doubled. */
  private void setFlushLimits() {
    flushRecords = Math.max(slot.pool().flushRecords, 2L * chunk.size());
    flushBytes = Math.max(sink.settings().flushBytes(), 2 * connection.unflushedBytes());
  }

  private void flush(boolean moreMayFollow) {
    if (chunk.size() > 0) {
      flushChunk(moreMayFollow);
    }
    List<T> respelt = rejects.takeRespelt();
    if (!respelt.isEmpty()) {
      respelt.forEach(letter -> chunk.send(letter, nextPosition++));
      flush(moreMayFollow);
    }
  }

  private void flushChunk(boolean moreMayFollow) {
    long start = System.nanoTime();
    BadRecordException refusal = chunk.flush();
    if (refusal != null) {
      // If a twin has just committed these records, they collide with its rows and are not bad.
      if (fence != null) {
        fence.claim();
      }
      chunk.isolate(refusal, moreMayFollow);
    }
    setFlushLimits();
    meters.flushes.recordSince(start);
    slot.touch();
    if (connection instanceof RequestConnection) {
      countWritten(); // No commit can add to what the server has acknowledged.
    }
  }

  private void countWritten() {
    meters.written(chunk.acceptedRecords() - countedRecords, chunk.acceptedBytes() - countedBytes);
    countedRecords = chunk.acceptedRecords();
    countedBytes = chunk.acceptedBytes();
  }

  @Override
  public Pending finish() {
    requireUsable();
    try {
      flush(false);
      return new Pending(
          chunk.acceptedRecords(),
          rejects.count(),
          rejects.example(),
          connection instanceof LedgerConnection<T> atomic && atomic.canRollBack());
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public void commit() {
    commit(ledger -> {});
  }

  @Override
  public void commit(Consumer<SinkLedger> noting) {
    requireUsable();
    long start;
    try {
      flush(false);
      start = System.nanoTime();
      if (fence != null && !fence.coversAll()) {
        fence.claim();
        SinkLedger.within(
            slot.ledger(),
            sink.name(),
            ledger -> {
              noting.accept(ledger);
              return true;
            });
      }
    } catch (RuntimeException e) {
      throw fail(e);
    }
    // A flush can wait for a lock, and its task be killed and overtaken meanwhile.
    Cancellation.checkAll();
    try {

      meters.deadLetters.add(rejects.commit(chunk.acceptedRecords()));
      connection.commit();

      meters.commits.recordSince(start);
      countWritten();
      if (fence != null && fence.coversAny()) {
        meters.replaysSkipped.increment();
        log.info("{} has {} already, so it is skipped", sink, fence.skipped());
      }

      chunk.resetTotals();
      countedRecords = 0;
      countedBytes = 0;
      uncommitted = false;
      slot.touch();
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public boolean isAlive() {
    return !closed && connection.isAlive();
  }

  @Override
  public void clearTable() {
    requireUsable();
    uncommitted = true;
    try {
      slot.table().clear();
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    requireUsable();
    uncommitted = true;
    try {
      return connection.unwrap(type);
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  private void requireUsable() {
    if (closed) {
      throw new IllegalStateException("the lease on " + sink + " is closed");
    }
    if (failure != null) {
      throw Rewording.like(failure, failure.getMessage() + " (earlier in this lease)", failure);
    }
  }

  private SinkException fail(RuntimeException cause) {
    failure = sink.counted(cause);
    return failure;
  }

  @Override
  public void close() {
    if (closed) {
      return;
    }
    closed = true;
    if (failure == null && uncommitted) {
      slot.markUncommitted();
    } else if (failure == null) {
      slot.markClean();
    }
    try (slot) {
      rejects.close();
    }
  }
}
