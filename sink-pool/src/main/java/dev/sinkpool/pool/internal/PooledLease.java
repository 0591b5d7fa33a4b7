package dev.sinkpool.pool.internal;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.CountingConnection;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Host;
import dev.sinkpool.api.internal.Load;
import dev.sinkpool.api.internal.LoadingConnection;
import dev.sinkpool.api.internal.Staging;
import dev.sinkpool.api.internal.TransactionConnection;
import dev.sinkpool.pool.Guarantee;
import dev.sinkpool.pool.Span;
import dev.sinkpool.pool.binding.BoundLease;
import dev.sinkpool.pool.binding.CommitRecord;
import dev.sinkpool.pool.binding.FlushLimit;
import dev.sinkpool.pool.binding.Rewording;
import dev.sinkpool.pool.binding.SinkLedger;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One transaction after another on a borrowed connection: send, flush at the limits, commit. */
final class PooledLease<T> implements BoundLease<T> {
  private static final Logger log = LoggerFactory.getLogger(PooledLease.class);

  private final PooledSink<T> sink;
  private final boolean isByHand;
  private final SinkMeters meters;
  private final Slot<T> slot;
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private final Chunk<T> chunk;
  private final @Nullable Fence fence;
  private final @Nullable CommitGuard guard;
  private final Pace pace;
  private @Nullable FlushLimit flushLimit;
  private @Nullable Load load;
  private @Nullable StagePart part;
  private long flushedRecords;
  private boolean hasCommittedPart;
  private long flushRecords;
  private long flushBytes;

  private long nextPosition = 1;

  private long countedRecords;
  private long countedBytes;
  private long publishedRecords;
  private long publishedRejects;
  private boolean uncommitted;
  private boolean owesCommit;
  private @Nullable SinkException failure;
  private boolean closed;

  /** {@code isByHand} tells that a user has borrowed it, who may forget to commit. */
  PooledLease(PooledSink<T> sink, String originPrefix, @Nullable Span span, boolean isByHand) {
    this.isByHand = isByHand;
    this.sink = sink;
    this.meters = SinkMeters.of(sink.name());

    this.rejects = new Rejects<>(sink, originPrefix);
    this.slot = PoolRegistry.borrow(sink);
    this.connection = slot.connection();
    this.chunk = new Chunk<>(sink, slot, rejects);
    this.flushLimit =
        sink.terms().flushLimit() != null ? sink.terms().flushLimit() : slot.pool().flushLimit;
    try {
      this.fence = span == null ? null : new Fence(slot.ledger(), sink.name(), span);
      CommitRecord commits = sink.terms().commits();
      this.guard =
          commits != null && connection instanceof TransactionConnection transactions
              ? new CommitGuard(transactions, commits)
              : null;
      this.pace = new Pace(sink, slot, span == null && sink.terms().isRepeatable());
    } catch (RuntimeException e) {
      slot.close();
      throw e;
    }
    this.uncommitted = fence != null;
    setFlushLimits();
  }

  @Override
  public boolean isReplay() {
    return (fence != null && fence.coversAll()) || (guard != null && guard.committed() != null);
  }

  @Override
  public void leaveCounters() {
    if (connection instanceof CountingConnection counting) {
      counting.leaveCounters();
    }
  }

  @Override
  public boolean isOvertaken() {
    return fence != null && fence.isOvertaken();
  }

  @Override
  public void send(T record) {
    owesCommit = isByHand;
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
    int most = Math.min(slot.pool().flushRecords, pace.mostRecordsInAFlush());
    flushRecords =
        Math.max(
            flushLimit == null ? most : Math.min(most, flushLimit.records()), 2L * chunk.size());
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
    if (moreMayFollow && pace.commitsEachFlush()) {
      Host.CURRENT.requireNotCancelled();
      meters.deadLetters.add(rejects.commitLetters());
      connection.commit();
      hasCommittedPart = true;
      countWritten();
    }
  }

  private void flushChunk(boolean moreMayFollow) {
    int size = chunk.size();
    pace.beforeFlush(size);
    flushedRecords += size;
    long start = System.nanoTime();
    try {
      BadRecordException refusal = chunk.flush();
      if (refusal != null) {
        // If a twin has just committed these records, they collide with its rows and are not bad.
        if (fence != null) {
          fence.claim();
        }
        if (guard != null) {
          guard.requireFirst();
        }
        if (part != null) {
          part.requireClaim();
        }
        chunk.isolate(refusal, moreMayFollow);
      }
    } catch (TransientException e) {
      if (Hint.TIMED_OUT.isOn(e)) {
        Hint.attach(
            e,
            limitFlushes(
                FlushLimit.below(
                    size, System.nanoTime() - start, flushedRecords, sink.terms().flushLimit())));
      }
      throw e;
    }
    requireKeys();
    if (flushLimit != null) {
      limitFlushes(flushLimit.after(size, System.nanoTime() - start, flushedRecords));
    }
    setFlushLimits();
    meters.flushes.recordSince(start);
    slot.touch();
    if (connection instanceof RequestConnection) {
      countWritten(); // No commit can add to what the server has acknowledged.
    }
  }

  private void requireKeys() {
    if (sink.repeats() == Repeats.FIND_THEIR_ROWS
        && connection instanceof TransactionConnection table
        && table.showsRepeat()) {
      throw new FatalException(
          "a record lacks its key, so the table makes one up, and a restart could add its row twice; set guarantee = exactly-once, which takes a ledger, or guarantee = at-least-once");
    }
  }

  private FlushLimit limitFlushes(FlushLimit limit) {
    flushLimit = limit;
    slot.pool().flushLimit = limit.loosened();
    return limit;
  }

  private void countWritten() {
    meters.written(
        publishedRecords + chunk.acceptedRecords() - countedRecords,
        chunk.acceptedBytes() - countedBytes);
    countedRecords = chunk.acceptedRecords();
    countedBytes = chunk.acceptedBytes();
  }

  @Override
  public Pending finish() {
    requireUsable();
    CommitRecord.Note earlier = guard == null ? null : guard.committed();
    if (earlier != null) {
      return new Pending(earlier.written(), earlier.rejected(), "", false, Map.of());
    }
    try {
      flush(false);
      return new Pending(
          chunk.acceptedRecords(),
          rejects.count(),
          rejects.example(),
          !hasCommittedPart
              && connection instanceof LedgerConnection<T> atomic
              && atomic.canRollBack(),
          connection instanceof CountingConnection counting ? counting.ownNumbers() : Map.of());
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
    if (guard != null && guard.committed() != null) {
      return;
    }
    long start;
    try {
      flush(false);
      if (load != null) {
        endLoad(load);
      }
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
    Host.CURRENT.requireNotCancelled();
    try {

      long rejected = rejects.count();
      meters.deadLetters.add(publishedRejects + rejects.commit(chunk.acceptedRecords()));
      if (guard == null) {
        connection.commit();
      } else {
        guard.commit(chunk.acceptedRecords(), rejected, mustNotRepeat(), connection::commit);
      }
      load = null;
      owesCommit = false;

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
      hasCommittedPart = false;
      slot.touch();
    } catch (RuntimeException e) {
      throw fail(e);
    }
    pace.afterCommit();
  }

  private boolean mustNotRepeat() {
    boolean shows = ((TransactionConnection) connection).showsRepeat();
    return sink.settings().guarantee() == Guarantee.AUTO
        && (!sink.terms().isRepeatable() || (load == null ? shows : load.showsRepeat(shows)));
  }

  @Override
  public boolean isAlive() {
    return !closed && connection.isAlive();
  }

  @Override
  public void begin(Load begun) {
    requireUsable();
    uncommitted = true;
    try {
      if (connection instanceof LoadingConnection<T> loading) {
        loading.begin(begun);
      } else {
        slot.table().clear();
      }
      load = begun;
      pace.locked();
      setFlushLimits();
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  private void endLoad(Load ending) {
    rejects.requireWithinLimits(chunk.acceptedRecords());
    ending.requireGoodRecords(chunk.acceptedRecords(), rejects.count());
    if (connection instanceof LoadingConnection<T> loading) {
      loading.end();
    }
  }

  @Override
  public void beginPart(int number) {
    part = new StagePart(slot.staging(), requireNonNull(sink.terms().stage()), number);
  }

  /** The limits on bad records are for the stage as a whole, so its owner applies them. */
  @Override
  public boolean commitPart() {
    requireUsable();
    try {
      flush(false);
      if (!requireNonNull(part).enter(chunk.acceptedRecords())) {
        return false;
      }
      Host.CURRENT.requireNotCancelled();
      var unused = rejects.commitLetters();
      connection.commit();
      meters.staged(chunk.acceptedBytes());
      uncommitted = false;
      return true;
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public Staging.Outcome publish(
      Staging.Stage stage, Load staged, long written, long rejected, boolean isInDoubt) {
    requireUsable();
    uncommitted = true;
    slot.expectSilence();
    try {
      staged.requireGoodRecords(written, rejected);
      publishedRecords = written;
      publishedRejects = rejected;
      return slot.staging().publish(stage, staged, written, isInDoubt);
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  @Override
  public Set<String> letters() {
    return rejects.digests();
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    requireUsable();
    uncommitted = true;
    try {
      return slot.unwrap(type);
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
  public void rollback() {
    owesCommit = false;
    close();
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
    if (owesCommit && failure == null) {
      throw new IllegalStateException(
          "the lease on "
              + sink
              + " was closed with records that are not committed; call commit() before close(), or rollback() to give them up");
    }
  }
}
