package dev.sinkpool.pool;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.RequestConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.database.TransactionConnection;
import dev.sinkpool.pool.commits.CommitGuard;
import dev.sinkpool.pool.commits.CommitNotes;
import dev.sinkpool.pool.commits.CommitRecord;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.commits.Fence;
import dev.sinkpool.pool.commits.Ranges;
import dev.sinkpool.pool.connections.Loan;
import dev.sinkpool.pool.meters.CloseReason;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One transaction after another on a borrowed connection: send, flush at the limits, commit. Its
 * methods beyond {@link Lease} are for bindings, and may change in any release.
 *
 * @param <T> the type of the records
 */
public final class PooledLease<T> implements Lease<T> {
  private final SinkClient<T> client;
  private final Loan<T> loan;
  private final LeaseOptions options;
  private final Rejects<T> rejects;
  private final Pace pace;
  private Flusher<T> flusher;
  private CommitGuard guard = new CommitGuard() {};
  private FlushListener listener = (records, bytes) -> {};
  private long nextPosition = 1;

  /** Those of the open transaction's records that are durable, and in the meters, already. */
  private long durableRecords;

  private boolean uncommitted;
  private boolean owesCommit;
  private @Nullable SinkException failure;
  private boolean closed;

  /** Hears what the target has accepted of each flush, whether or not that is committed later. */
  public interface FlushListener {
    void accepted(long records, long bytes);
  }

  PooledLease(SinkClient<T> client, Loan<T> loan, String originPrefix, LeaseOptions options) {
    this.client = client;
    this.loan = loan;
    this.options = options;
    this.rejects = new Rejects<>(client, originPrefix, options);
    try {
      this.pace = new Pace(client, loan, options);
      this.flusher = flusherOf(loan.connection());
    } catch (RuntimeException e) {
      loan.close();
      throw client.counted(e);
    }
  }

  private Flusher<T> flusherOf(Connection<T> connection) {
    return new Flusher<>(
        client, loan, connection, rejects, pace, options.flushSize(), () -> guard.requireFirst());
  }

  /** Makes the lease commit a span in the sink's ledger. It comes before the first record. */
  public Fence fence(Span span) {
    var range = new Ranges.Range(span.from(), span.until());
    return guardBy(
        call(
            connection ->
                new Fence(
                    ((LedgerConnection<T>) connection).ledger(),
                    client.sink.name(),
                    span.stream(),
                    span.shard(),
                    range)));
  }

  /**
   * Makes the lease note its commit for other attempts, if the target can be asked after one.
   *
   * @param load what its transaction is, if that is a load
   * @return what an earlier attempt has committed; the lease is then to be closed unused
   */
  public Optional<Counts> noteCommitsIn(CommitRecord record, @Nullable Load load) {
    if (!(loan.connection() instanceof TransactionConnection transactions)) {
      return Optional.empty();
    }
    BooleanSupplier mustNotRepeat =
        () ->
            client.sink.settings().guarantee() == Guarantee.AUTO
                && (!options.isRepeatable()
                    || (load == null
                        ? transactions.showsRepeat()
                        : load.showsRepeat(transactions.showsRepeat())));
    return guardBy(
            ask(same -> new CommitNotes(transactions, record, mustNotRepeat, client.caller())))
        .committed();
  }

  public void reportFlushesTo(FlushListener other) {
    listener = other;
  }

  /** Gives the lease its one guard. */
  public <G extends CommitGuard> G guardBy(G other) {
    guard = other;
    return other;
  }

  /**
   * Sends the records through another connection on the same link. It comes before the first
   * record.
   *
   * @param holdsLocks whether the transaction keeps others waiting already
   */
  public void redirect(Connection<T> writer, boolean holdsLocks) {
    run(
        () -> {
          pace.follow(writer, holdsLocks);
          flusher = flusherOf(writer);
        });
  }

  @Override
  public void send(T record) {
    owesCommit = true;
    send(record, nextPosition++);
  }

  /** Sends a record, unless the guard covers its position. */
  public void send(T record, long position) {
    requireUsable();
    uncommitted = true;
    try {
      if (!guard.covers(position) && flusher.send(record, position)) {
        flush(true);
      }
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  /** The same for something that could not be made into a record. */
  public void reject(@Nullable Object input, long position, BadRecordException refusal) {
    run(
        () -> {
          if (!guard.covers(position)) {
            rejects.add(input, position, refusal);
          }
        });
  }

  private void flush(boolean moreMayFollow) {
    long records = flusher.acceptedRecords;
    long bytes = flusher.acceptedBytes;
    if (flusher.flush(moreMayFollow)) {
      listener.accepted(flusher.acceptedRecords - records, flusher.acceptedBytes - bytes);
      client.sink.repeats.requireOf(flusher.connection());
      if (isDurableAtOnce()) {
        countDurable();
      }
    }
    if (moreMayFollow && pace.commitsEachFlush()) {
      client.caller().requireNotCancelled();
      client.meters().deadLetters.add(rejects.commitLetters());
      flusher.connection().commit();
      countDurable();
    }
  }

  /** Whether no commit can add to what the server has acknowledged. */
  private boolean isDurableAtOnce() {
    return flusher.connection() instanceof RequestConnection && !rejects.isOfStage();
  }

  private void countDurable() {
    client.meters().written(flusher.acceptedRecords - durableRecords, flusher.acceptedBytes);
    durableRecords = flusher.acceptedRecords;
    flusher.acceptedBytes = 0;
  }

  /**
   * Flushes the last records before a commit, and tells how those of the transaction have fared.
   */
  public Counts finish() {
    run(() -> flush(false));
    return new Counts(flusher.acceptedRecords, rejects.count());
  }

  /** Whether closing the lease would leave nothing of those. */
  public boolean canRollBack() {
    return durableRecords == 0
        && ask(
            connection -> connection instanceof LedgerConnection<T> atomic && atomic.canRollBack());
  }

  /** Makes the dead letters durable, then the records. The limits on bad records apply first. */
  @Override
  public void commit() {
    Counts counts = finish();
    long start = System.nanoTime();
    run(guard::lock);
    // A flush can wait for a lock, and its task be killed and overtaken meanwhile.
    client.caller().requireNotCancelled();
    run(
        () -> {
          long letters = rejects.commit(counts.written());
          guard.commit(counts, flusher.connection()::commit);
          if (rejects.isOfStage()) {
            client
                .meters()
                .writtenBytes
                .add(flusher.acceptedBytes); // The records count with their load.
          } else {
            client.meters().deadLetters.add(letters);
            client.meters().commitTime.accept(System.nanoTime() - start);
            countDurable();
          }
        });
    flusher.acceptedRecords = 0;
    durableRecords = 0;
    uncommitted = false;
    owesCommit = false;
    loan.touch();
    pace.afterCommit();
  }

  /**
   * The borrowed connection, for a look at its abilities. Work on it goes through {@link #call}.
   */
  public Connection<T> connection() {
    return loan.connection();
  }

  /** Its bad records so far. */
  public Rejects<T> rejects() {
    return rejects;
  }

  /** Does work in the open transaction. A failure of it is one of the lease. */
  public <V> V call(Function<Connection<T>, V> work) {
    uncommitted = true;
    return ask(work);
  }

  /** The same for work without a result. */
  public void run(Runnable work) {
    var unused =
        call(
            connection -> {
              work.run();
              return true;
            });
  }

  /** The same for work that leaves nothing to commit. */
  private <V> V ask(Function<Connection<T>, V> question) {
    requireUsable();
    try {
      return question.apply(loan.connection());
    } catch (RuntimeException e) {
      throw fail(e);
    }
  }

  /** Keeps a lease whose statements take long from being reported as a leak. */
  public void expectSilence() {
    loan.expectSilence();
  }

  /** Whether the target is still there. */
  public boolean isAlive() {
    return !closed && loan.connection().isAlive();
  }

  @Override
  public <C> C unwrap(Class<C> type) {
    return call(connection -> loan.unwrap(type));
  }

  private void requireUsable() {
    if (closed) {
      throw new IllegalStateException("the lease on " + client.sink + " is closed");
    }
    if (failure != null) {
      throw failure.reworded(failure.getMessage() + " (earlier in this lease)", failure);
    }
  }

  private SinkException fail(RuntimeException cause) {
    failure = client.counted(cause);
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
      loan.closeOnReturn(CloseReason.UNCOMMITTED);
    } else if (failure == null) {
      client.markClean(loan);
    }
    try (loan) {
      if (failure != null && isDurableAtOnce() && !client.backoff().canPass(failure)) {
        keepLetters(failure);
      }
      rejects.close();
    }
    if (owesCommit && failure == null) {
      throw new IllegalStateException(
          "the lease on "
              + client.sink
              + " was closed with records that are not committed; call commit() before close(), or rollback() to give them up");
    }
  }

  /** The server has the good records, and only their letters can tell which it lacks. */
  private void keepLetters(SinkException last) {
    try {
      client.meters().deadLetters.add(rejects.commitLetters());
    } catch (RuntimeException e) {
      last.addSuppressed(e);
    }
  }
}
