package dev.sinkpool.pool.loads;

import dev.sinkpool.api.Changes;
import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.Committer.Outcome;
import dev.sinkpool.api.Connection;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.LoadListener;
import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.support.Text;
import dev.sinkpool.pool.LeaseOptions;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.RejectLimits;
import dev.sinkpool.pool.SinkClient;
import dev.sinkpool.pool.commits.Counts;
import dev.sinkpool.pool.connections.DriverQueue;
import dev.sinkpool.pool.meters.SinkMeters;
import java.io.Serializable;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Commits one stage, or several in one transaction, again and again while that fails in a way that
 * can pass. It uses a connection of the first one's sink.
 *
 * @param <T> the type of the records
 */
public final class LoadCommit<T> {
  private final List<Member<T>> members;
  private final SinkClient<T> client;
  private final @Nullable Fencing fencing;
  private final LoadListener listener;

  /** The digests of the dead letters that each member's attempts have written. */
  private final List<Set<String>> letters;

  /** Those of the last attempt that went as far as committing. */
  private List<Counts> counts;

  private boolean isInDoubt;
  private boolean hasTriedToCommit;

  /**
   * A stage that has been filled.
   *
   * @param staged the records of all its parts
   * @param limits those on the bad records of the whole load
   */
  public record Member<T>(
      Stage<T> stage, Load load, List<Serializable> receipts, Counts staged, RejectLimits limits) {}

  /** What else commits with a load, such as its entry in the ledger. */
  public interface Fencing {
    /**
     * Guards the lease. The result is run before its commit; there is none if the load is a replay.
     */
    Optional<Runnable> guard(PooledLease<?> lease);
  }

  /** {@code fencing} is null without a ledger. */
  public LoadCommit(List<Member<T>> members, @Nullable Fencing fencing, LoadListener listener) {
    this.listener = listener;
    this.members = members;
    this.client = members.get(0).stage().client();
    this.fencing = fencing;
    this.letters = members.stream().<Set<String>>map(member -> new HashSet<>()).toList();
    this.counts = members.stream().map(Member::staged).toList();
  }

  /** Returns an outcome for each member, all with the same fate. */
  public List<Outcome> run() {
    listener.entered(LoadListener.Phase.WAITING); // For its turn among the driver's commits.
    try {
      return client.backoff().retry(() -> client.inTurn(DriverQueue.COMMIT, this::attempt));
    } catch (SinkException e) {
      throw isInDoubt ? doubtful(e) : e;
    }
  }

  /** How the records of each member have fared, once they are committed. */
  public List<Counts> counts() {
    return counts;
  }

  /** Whether an attempt to commit may have taken effect, though none has said so. */
  public boolean isInDoubt() {
    return isInDoubt;
  }

  /** The failure of a load that is in doubt. */
  public static SinkException doubtful(SinkException failure) {
    String advice = "; the write may have committed, so see whether the table has the rows";
    return Text.reason(failure).endsWith(advice)
        ? failure
        : failure.reworded(failure.getMessage() + advice, failure);
  }

  private List<Outcome> attempt() {
    listener.entered(LoadListener.Phase.PUBLISHING);
    try (PooledLease<T> lease = client.lease("", LeaseOptions.of(client.sink()))) {
      Optional<Runnable> beforeCommit =
          fencing == null ? Optional.of(() -> {}) : fencing.guard(lease);
      if (beforeCommit.isEmpty()) {
        lease.commit();
        counts =
            hasTriedToCommit
                ? counts
                : Collections.nCopies(members.size(), Counts.NONE.with(Changes.NONE));
        return Collections.nCopies(
            members.size(), new Outcome(Fate.COMMITTED, "the ledger has these rows already"));
      }
      lease.expectSilence();
      lease.run(
          () ->
              members.forEach(
                  each ->
                      each.load()
                          .requireGoodRecords(each.staged().written(), each.staged().rejected())));
      boolean wasInDoubt = isInDoubt;
      // Without transactions, the committer's own step takes effect.
      isInDoubt |= !(client.sink().factory() instanceof LedgerConnectionFactory);
      List<Outcome> outcomes = lease.call(this::commitOn);
      // A statement that was cancelled looks like one that took too long.
      client.caller().requireNotCancelled();
      Outcome first = outcomes.get(0);
      if (first.fate() == Fate.UNKNOWN
          && wasInDoubt
          && members.stream().anyMatch(each -> each.load().showsRepeat(true))) {
        throw new FatalException(
            client.sink() + ": the reply to its commit was lost, and " + first.explanation());
      }
      if (first.fate() != Fate.COMMITTED) {
        isInDoubt = wasInDoubt && first.fate() == Fate.UNKNOWN;
        return outcomes;
      }
      counts =
          IntStream.range(0, members.size())
              .mapToObj(index -> settled(index, outcomes.get(index)))
              .toList();
      isInDoubt = fencing == null; // A ledger would settle it.
      beforeCommit.get().run();
      hasTriedToCommit = true;
      lease.commit();
      meter();
      return outcomes;
    }
  }

  private List<Outcome> commitOn(Connection<T> connection) {
    Committer<T, Serializable, Serializable> committer =
        Stage.committerOf(connection).reportingTo(listener);
    Member<T> first = members.get(0);
    return members.size() == 1
        ? List.of(committer.commit(first.stage().token(), first.load(), first.receipts()))
        : committer.commitTogether(
            members.stream()
                .map(
                    each ->
                        new Committer.Filled<>(each.stage().token(), each.load(), each.receipts()))
                .toList());
  }

  /** Makes dead letters of the rows that the target has refused, if they are within the limits. */
  private Counts settled(int index, Outcome outcome) {
    if (outcome.changes() == null) {
      return counts.get(index); // An earlier attempt may have counted them.
    }
    Member<T> member = members.get(index);
    List<Committer.Refused> refused = outcome.refused();
    Counts all =
        new Counts(
            member.staged().written() - refused.size(),
            member.staged().rejected() + refused.size(),
            outcome.changes());
    if (!refused.isEmpty()) {
      SinkClient<T> own = member.stage().client();
      Optional<String> excess = member.limits().excessAtEnd(all);
      if (excess.isPresent()) {
        throw new FatalException(
            own.sink()
                + ": "
                + excess.get()
                + "; the table has refused the last: "
                + refused.get(refused.size() - 1).reason());
      }
      member.load().requireGoodRecords(all.written(), all.rejected());
      own.setAside(refused, letters.get(index));
    }
    return all;
  }

  private void meter() {
    for (int i = 0; i < members.size(); i++) {
      if (!members.get(i).load().isDryRun()) {
        SinkMeters meters = members.get(i).stage().client().meters();
        meters.written(counts.get(i).written(), 0);
        meters.deadLetters.add(counts.get(i).rejected());
      }
    }
  }
}
