package dev.sinkpool.pool;

import dev.sinkpool.api.BadRecordException;
import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnection;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.database.SessionFactory;
import dev.sinkpool.pool.commits.SinkLedger;
import dev.sinkpool.pool.connections.Caller;
import dev.sinkpool.pool.connections.ConnectionPools;
import dev.sinkpool.pool.connections.DriverQueue;
import dev.sinkpool.pool.connections.Loan;
import dev.sinkpool.pool.meters.CloseReason;
import dev.sinkpool.pool.meters.SinkMeters;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * A sink in the hands of one {@link Caller}: what a binding to an engine leases, retries and reads
 * the ledger with. It does not travel, and may change in any release.
 *
 * @param <T> the type of the records
 */
public final class SinkClient<T> {
  final PooledSink<T> sink;
  private final Caller caller;
  private final boolean keepsConnections;

  public SinkClient(Sink<T> sink, Caller caller) {
    this(sink, caller, true);
  }

  /** Unless it {@code keepsConnections}, each is closed on its return. */
  public SinkClient(Sink<T> sink, Caller caller, boolean keepsConnections) {
    if (!(sink instanceof PooledSink<T> pooled)) {
      throw new IllegalArgumentException("sink " + sink.name() + " was not made by Sink.of");
    }
    this.sink = pooled;
    this.caller = caller;
    this.keepsConnections = keepsConnections;
  }

  /** A client for whoever runs on this thread. */
  public static <T> SinkClient<T> of(Sink<T> sink) {
    return new SinkClient<>(sink, Caller.ofThisThread());
  }

  public Sink<T> sink() {
    return sink;
  }

  public Caller caller() {
    return caller;
  }

  public SinkMeters meters() {
    return SinkMeters.of(sink.name());
  }

  /** Fresh waits for one piece of work, under the sink's retry settings. */
  public Backoff backoff() {
    return new Backoff(this);
  }

  /** See {@link Sink#borrow}. */
  public PooledLease<T> borrow() {
    requireNoPositions();
    return lease("record ", LeaseOptions.of(sink));
  }

  void requireNoPositions() {
    if (sink.isExactlyOnce()) {
      throw new FatalException(
          sink
              + " is exactly-once, but these records have no position to commit; write them through Sinks, or make the sink at-least-once");
    }
  }

  /**
   * A lease, with one attempt.
   *
   * @param originPrefix followed by its position, the origin of a record that knows none
   */
  public PooledLease<T> lease(String originPrefix, LeaseOptions options) {
    return new PooledLease<>(this, loan(), originPrefix, options);
  }

  /** Does some work on a pooled connection and commits it, with one attempt. */
  public <V> V once(Function<Connection<T>, V> work) {
    return inTurn(DriverQueue.BRIEF, () -> committed(work));
  }

  /** Does some work once the caller's other threads have done theirs of that kind. */
  public <V> V inTurn(DriverQueue kind, Supplier<V> work) {
    return kind.take(sink.pool, caller, work);
  }

  /** Whether one transaction can serve the sinks of both. */
  public boolean sharesLoginWith(SinkClient<?> other) {
    return sink.factory() instanceof SessionFactory<T> own
        && other.sink.factory() instanceof SessionFactory<?> theirs
        && own.login().equals(theirs.login());
  }

  private <V> V committed(Function<Connection<T>, V> work) {
    Loan<T> loan = loan();
    try (loan) {
      V result = work.apply(loan.connection());
      caller.requireNotCancelled();
      loan.connection().commit();
      markClean(loan);
      return result;
    } catch (RuntimeException e) {
      throw counted(e);
    }
  }

  /** The same, again and again while it fails in a way that can pass. */
  public <V> V retrying(Function<Connection<T>, V> work) {
    return backoff().retry(() -> once(work));
  }

  /** The same for work on an exactly-once sink's ledger. */
  public <V> V withLedger(Function<SinkLedger, V> work) {
    return retrying(
        connection ->
            SinkLedger.within(((LedgerConnection<T>) connection).ledger(), sink.name(), work));
  }

  /**
   * Makes durable dead letters of staged records that the target has refused.
   *
   * @param written the digests of those that have their letters already, to which it adds
   */
  public void setAside(List<Committer.Refused> refused, Set<String> written) {
    var rejects = new Rejects<>(this, "the staging table, refused row ", LeaseOptions.of(sink));
    Set<String> digests = rejects.belongToStage();
    rejects.passOver(written);
    try {
      for (int i = 0; i < refused.size(); i++) {
        rejects.add(
            refused.get(i).record(), i + 1, new BadRecordException(refused.get(i).reason()));
      }
      var unused = rejects.commitLetters();
      written.addAll(digests);
    } finally {
      rejects.close();
    }
  }

  /** The client of the sink for its dead letters, if there is one. */
  Optional<SinkClient<DeadLetter>> deadLetters() {
    return sink.deadLetters().map(letters -> new SinkClient<>(letters, caller, keepsConnections));
  }

  /** Lets a loan that has nothing to roll back go back to the pool, if this keeps connections. */
  void markClean(Loan<T> loan) {
    loan.closeOnReturn(keepsConnections ? null : CloseReason.IDLE);
  }

  private Loan<T> loan() {
    try {
      Loan<T> loan = ConnectionPools.borrow(sink.pool, caller, sink.deadLetters().isPresent());
      Backoff.noteLogin(sink.pool);
      return loan;
    } catch (RuntimeException e) {
      throw counted(e);
    }
  }

  /** Counts a failure, and puts the sink's name to it. */
  SinkException counted(RuntimeException failure) {
    SinkException named = sink.named(failure);
    meters().failed(named);
    return named;
  }
}
