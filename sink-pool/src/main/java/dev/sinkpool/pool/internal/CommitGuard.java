package dev.sinkpool.pool.internal;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.TransientException;
import dev.sinkpool.api.internal.TransactionConnection;
import dev.sinkpool.api.internal.TransactionConnection.Fate;
import dev.sinkpool.pool.binding.CommitRecord;
import dev.sinkpool.pool.binding.CommitRecord.Note;
import dev.sinkpool.pool.binding.CommitRecord.State;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Lets the attempts at one partition commit once between them, where there is no ledger for a
 * {@link Fence}. Each notes that it is about to commit, and the next asks the server what became of
 * that.
 */
final class CommitGuard {
  /** How long an attempt that is committing has to say how it fared, if the server cannot. */
  private static final Duration PATIENCE = Duration.ofSeconds(10);

  private final TransactionConnection connection;
  private final CommitRecord record;
  private String known;
  private final @Nullable Note committed;

  /** Throws if an earlier attempt may have committed, and that cannot be found out. */
  CommitGuard(TransactionConnection connection, CommitRecord record) {
    this.connection = connection;
    this.record = record;
    this.known = record.read();
    this.committed = findCommitted();
  }

  private @Nullable Note findCommitted() {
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
                + earlier.written()
                + " records was lost, and the server cannot tell whether it took them, so see whether the table has them."
                + " An exactly-once write is never in doubt, and a batch job is one if it has txnAppId and txnVersion; guarantee = at-least-once would write them again");
      }
      try {
        Waiting.until(System.nanoTime() + Waiting.SLICE.toNanos(), nanos -> {});
      } catch (InterruptedException e) {
        throw Waiting.ended("another attempt was committing", "its end", e);
      }
    }
  }

  /** What an earlier attempt has committed, so that this one must not; or null. */
  @Nullable Note committed() {
    return committed;
  }

  /** Throws if a twin has begun to commit since this attempt began. */
  void requireFirst() {
    replace(known);
  }

  /** Runs the commit, with a note before it and after it. */
  void commit(long written, long rejected, boolean binds, Runnable commit) {
    var own =
        new Note(State.BEGUN, written, rejected, binds, binds ? connection.transactionId() : "");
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
