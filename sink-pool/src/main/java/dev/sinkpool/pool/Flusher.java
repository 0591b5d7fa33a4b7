package dev.sinkpool.pool;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.Unflushed;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.connections.Loan;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Sends the records of a lease to a connection, and flushes it at the sink's limits and at its
 * pace.
 */
final class Flusher<T> {
  private final SinkClient<T> client;
  private final Loan<T> loan;
  private final Connection<T> connection;
  private final Rejects<T> rejects;
  private final Pace pace;
  private final Runnable beforeSearch;
  private final FlushSize size;
  private final SinkMemory memory;
  private final SentRecords<T> sent = new SentRecords<>();
  private @Nullable FlushLimit limit;
  private long mostRecords;
  private long mostBytes;
  private long flushedRecords;

  /** What the target has accepted. The lease counts these, and sets them back. */
  long acceptedRecords;

  long acceptedBytes;

  /** {@code beforeSearch} is run once the target has refused a flush. */
  Flusher(
      SinkClient<T> client,
      Loan<T> loan,
      Connection<T> connection,
      Rejects<T> rejects,
      Pace pace,
      FlushSize size,
      Runnable beforeSearch) {
    this.client = client;
    this.loan = loan;
    this.connection = connection;
    this.rejects = rejects;
    this.pace = pace;
    this.size = size;
    this.beforeSearch = beforeSearch;
    this.memory = SinkMemory.of(loan);
    this.limit = size.afterTimeout != null ? size.afterTimeout : memory.flushLimit;
    setLimits();
  }

  Connection<T> connection() {
    return connection;
  }

  /** Returns whether a flush is due. */
  boolean send(@Nullable T record, long position) {
    try {
      if (record == null) {
        throw new BadRecordException("the record is null");
      }
      connection.send(record);
      sent.add(record, position);
    } catch (BadRecordException e) {
      rejects.add(record, position, e);
    }
    return sent.size() >= mostRecords || connection.unflushedBytes() >= mostBytes;
  }

  /** Delivers the good records and rejects the others. It returns whether there were any. */
  boolean flush(boolean moreMayFollow) {
    boolean hasRecords = sent.size() > 0;
    if (hasRecords) {
      flushSent(moreMayFollow);
    }
    Map<Long, T> respelt = rejects.takeRespelt();
    respelt.forEach((position, letter) -> send(letter, position));
    return (!respelt.isEmpty() && flush(moreMayFollow)) || hasRecords;
  }

  private void flushSent(boolean moreMayFollow) {
    int count = sent.size();
    long bytes = connection.unflushedBytes();
    pace.beforeFlush(count);
    flushedRecords += count;
    long start = System.nanoTime();
    try {
      Flush flush = new Flush(moreMayFollow);
      if (connection.flush(flush)) {
        acceptedRecords += count - flush.rejected;
        acceptedBytes += bytes * (count - flush.rejected) / count;
        sent.clear();
      }
    } catch (TransientException e) {
      if (e.reason() == SinkException.Reason.TIMED_OUT) {
        size.afterTimeout =
            FlushLimit.below(count, System.nanoTime() - start, flushedRecords, size.afterTimeout);
        memory.flushLimit = size.afterTimeout.loosened();
      }
      throw e;
    }
    long nanos = System.nanoTime() - start;
    if (limit != null) {
      limit = limit.after(count, nanos, flushedRecords);
      memory.flushLimit = limit.loosened();
    }
    setLimits();
    client.meters().flushTime.accept(nanos);
    loan.touch();
  }

  /** Records that the connection holds back are tried again when they have doubled. */
  private void setLimits() {
    SinkSettings settings = client.sink.settings();
    int wanted = settings.flushRecords().orElse(client.sink.factory().defaultFlushRecords());
    int most = Math.min(memory.flushesEachRecord ? 1 : wanted, pace.mostRecordsInAFlush());
    mostRecords =
        Math.max(limit == null ? most : Math.min(most, limit.records()), 2L * sent.size());
    mostBytes = Math.max(settings.flushBytes(), 2 * connection.unflushedBytes());
  }

  /** One flush, as the connection sees it. */
  private final class Flush implements Unflushed<T> {
    private final boolean moreMayFollow;
    private final Backoff backoff = client.backoff();
    private int requestRecords = sent.size();
    private long requestStart = System.nanoTime();
    private boolean hasPaused;
    private int rejected;

    Flush(boolean moreMayFollow) {
      this.moreMayFollow = moreMayFollow;
    }

    @Override
    public T sent(int index) {
      return sent.get(index);
    }

    @Override
    public List<T> unchanged() {
      Optional<T> reused = sent.findReused();
      if (reused.isPresent()) {
        memory.flushesEachRecord = true;
        throw new TransientException(
            "a flush was refused, and its records cannot be sent again because they reuse one "
                + reused.get().getClass().getName()
                + "; from now on each is flushed alone, so copy them to be fast");
      }
      return sent.all();
    }

    @Override
    public boolean moreMayFollow() {
      return moreMayFollow;
    }

    @Override
    public void beginSearch() {
      beforeSearch.run();
    }

    @Override
    public void requireNotCancelled() {
      client.caller().requireNotCancelled();
    }

    @Override
    public void reject(int index, Object shown, BadRecordException reason) {
      requireNotCancelled();
      rejected++;
      rejects.add(shown, sent.positionOf(index), reason);
      loan.touch();
    }

    @Override
    public int nextRequest(int records) {
      if (limit != null && !hasPaused) {
        limit = limit.after(requestRecords, System.nanoTime() - requestStart, flushedRecords);
      }
      hasPaused = false;
      requestRecords = limit == null ? records : Math.min(records, limit.records());
      pace.beforeFlush(requestRecords);
      requestStart = System.nanoTime();
      return requestRecords;
    }

    @Override
    public void pauseAfter(TransientException failure, boolean hasProgressed) {
      hasPaused = true;
      if (failure.reason() == SinkException.Reason.TIMED_OUT) {
        // A failure that comes at once says little of the size, and must not keep it down for good.
        long nanos = Math.max(System.nanoTime() - requestStart, TimeUnit.SECONDS.toNanos(1));
        limit = FlushLimit.below(requestRecords, nanos, 0, null);
      }
      if (hasProgressed) {
        backoff.reset();
      }
      loan.touch();
      try {
        backoff.pauseAfter(
            new TransientException(
                client.sink + ": " + failure.getMessage(), failure, failure.retryAfter()));
      } catch (TransientException last) {
        throw new TransientException(
            Text.reason(last), last, last.retryAfter(), SinkException.Reason.GAVE_UP);
      }
    }
  }
}
