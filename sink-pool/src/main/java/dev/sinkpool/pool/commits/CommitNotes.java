package dev.sinkpool.pool.commits;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.database.TransactionConnection;
import dev.sinkpool.api.database.TransactionConnection.Fate;
import dev.sinkpool.pool.commits.CommitRecord.Note;
import dev.sinkpool.pool.commits.CommitRecord.State;
import dev.sinkpool.pool.connections.Caller;
import dev.sinkpool.pool.connections.Waiting;
import java.time.Duration;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Lets the attempts at one partition commit once between them, where there is no ledger for a
 * {@link Fence}. Each notes that it is about to commit, and the next asks the server what became of
 * that.
 */
public final class CommitNotes implements CommitGuard {
  /** How long an attempt that is committing has to say how it fared, if the server cannot. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final TransactionConnection connection;
  private final CommitRecord record;
  private final BooleanSupplier mustNotRepeat;
  private final @Nullable Note committed;
  private String known;

  /**
   * Throws if an earlier attempt may have committed, and that cannot be found out.
   *
   * @param mustNotRepeat is asked before the commit, whether it is to bind the other attempts
   */
  public CommitNotes(
      TransactionConnection connection,
      CommitRecord record,
      BooleanSupplier mustNotRepeat,
      Caller caller) {
    this.connection = connection;
    this.record = record;
    this.mustNotRepeat = mustNotRepeat;
    this.known = record.read();
    this.committed = findCommitted(caller);
  }

  private @Nullable Note findCommitted(Caller caller) {
    for (long due = System.nanoTime() + PATIENCE.toNanos(); ; known = record.read()) {
      Note earlier = Note.parse(known).filter(Note::binds).orElse(null);
      if (earlier == null || earlier.state() == State.DONE) {
        return earlier;
      }
      Fate fate = connection.fateOf(earlier.transaction());
      if (fate == Fate.ROLLED_BACK) {
        return null;
      }
      if (fate == Fate.COMMITTED) {
        record.exchange(known, earlier.text(State.DONE));
        return earlier;
      }
      if (earlier.state() == State.IN_DOUBT || System.nanoTime() - due > 0) {
        throw new FatalException(
            "the reply to a commit of "
                + earlier.counts().written()
                + " records was lost, and the server cannot tell whether it took them, so see whether the table has them."
                + " An exactly-once write is never in doubt, and a batch job is one if it has txnAppId and txnVersion; guarantee = at-least-once would write them again");
      }
      try {
        Waiting.until(System.nanoTime() + Waiting.SLICE.toNanos(), caller, nanos -> {});
      } catch (InterruptedException e) {
        throw Waiting.ended("another attempt was committing", "its end", e);
      }
    }
  }

  /** What an earlier attempt has committed, so that this one must not. */
  public Optional<Counts> committed() {
    return Optional.ofNullable(committed).map(Note::counts);
  }

  @Override
  public void requireFirst() {
    replace(known);
  }

  @Override
  public void commit(Counts counts, Runnable commit) {
    boolean binds = mustNotRepeat.getAsBoolean();
    var own = new Note(State.BEGUN, counts, binds, binds ? connection.transactionId() : "");
    replace(own.text(State.BEGUN));
    try {
      commit.run();
    } catch (RuntimeException e) {
      record.exchange(known, connection.isInDoubt() ? own.text(State.IN_DOUBT) : "");
      throw e;
    }
    record.exchange(known, own.text(State.DONE));
  }

  private void replace(String next) {
    if (!record.exchange(known, next).equals(known)) {
      throw new TransientException("another attempt at these records began to commit first");
    }
    known = next;
  }
}
