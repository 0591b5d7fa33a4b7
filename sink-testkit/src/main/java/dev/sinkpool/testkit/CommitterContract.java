package dev.sinkpool.testkit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.Committer.Fate;
import dev.sinkpool.api.CommitterConnection;
import dev.sinkpool.api.CommitterFactory;
import dev.sinkpool.api.ConnectionFactory;
import dev.sinkpool.api.LedgerConnectionFactory;
import dev.sinkpool.api.Load;
import dev.sinkpool.api.Load.Feature;
import dev.sinkpool.api.PartWriter;
import java.io.Serializable;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

/**
 * What a transport with a {@link Committer} must do, beyond what every transport must. Its factory
 * is a {@link CommitterFactory}. Each step comes on a new connection, with a serialized copy of the
 * stage.
 *
 * @param <T> the type of the records
 */
public abstract class CommitterContract<T> extends TransportContract<T> {
  protected CommitterContract() {}

  @Test
  final void overwriteShowsAllAtOnce() throws Exception {
    Staged staged = begin(Feature.OVERWRITE);
    List<Serializable> receipts = List.of(staged.write(0, 10, 700), staged.write(1, 700, 2_000));
    assertHolds("before the commit", records(0, 3));
    var commit = new FutureTask<>(() -> staged.commit(receipts));
    new Thread(commit).start();
    assertThat(sizesUntil(commit))
        .as("the numbers of records that a reader saw during the commit")
        .isSubsetOf(3, 1_990);
    assertThat(commit.get()).as("the fate of a whole stage").isEqualTo(Fate.COMMITTED);
    assertHolds("after the commit", records(10, 2_000));
    staged.cleanUp();
    assertHolds("after the clean-up", records(10, 2_000));
  }

  @Test
  final void atomicAppendKeepsTheOldRecords() throws Exception {
    Staged staged = begin(Feature.ATOMIC_APPEND);
    List<Serializable> receipts = List.of(staged.write(0, 3, 5), staged.write(2, 5, 9));
    assertHolds("before the commit", records(0, 3));
    staged.commit(receipts);
    staged.commit(receipts);
    staged.cleanUp();
    assertHolds("after the commit", records(0, 9));
  }

  @Test
  final void overwriteWithoutRecordsEmptiesTheTarget() throws Exception {
    Staged staged = begin(Feature.OVERWRITE);
    assertThat(staged.commit(List.of())).as("the fate of an empty stage").isEqualTo(Fate.COMMITTED);
    staged.cleanUp();
    assertHolds("after an overwrite without receipts", List.of());
  }

  @Test
  final void onlyTheAttemptsThatTheReceiptsNameArrive() throws Exception {
    Staged staged = begin(Feature.OVERWRITE);
    staged.attempt(0, 10, 20, false);
    Serializable first = staged.write(0, 20, 30);
    staged.attempt(0, 30, 40, true);
    staged.commit(List.of(first));
    staged.cleanUp();
    assertHolds("after a failed attempt and a twin", records(20, 30));
  }

  @Test
  final void secondCommitChangesNothing() throws Exception {
    for (int until : List.of(12, 10)) {
      Staged staged = begin(Feature.OVERWRITE);
      List<Serializable> receipts = until > 10 ? List.of(staged.write(0, 10, until)) : List.of();
      staged.commit(receipts);
      append(until, until + 1);
      staged.commit(receipts);
      staged.cleanUp();
      assertHolds("after a second commit", records(10, until + 1));
      Staged emptying = stage(Feature.OVERWRITE, false);
      emptying.commit(List.of());
      emptying.cleanUp();
    }
  }

  @Test
  final void stageThatIsGoneIsNotCommitted() throws Exception {
    Staged staged = begin(Feature.OVERWRITE);
    Serializable receipt = staged.write(0, 10, 20);
    staged.cleanUp();
    assertHolds("after an abort", records(0, 3));
    assertRefused(staged, List.of(receipt), "a stage that is gone");
  }

  @Test
  final void partThatHasLostRecordsIsNotCommitted() throws Exception {
    Staged staged = begin(Feature.OVERWRITE);
    List<Serializable> receipts = List.of(staged.write(0, 10, 20), staged.writeHalf(1, 20, 30));
    assertRefused(staged, receipts, "a stage that has fewer records than its receipts");
  }

  @Test
  final void cleanUpLeavesNothing() throws Exception {
    int before = need(Target::stagePlaces, "stagePlaces");
    for (boolean commits : List.of(false, true)) {
      Staged staged = stage(Feature.OVERWRITE, false);
      staged.attempt(0, 10, 20, false);
      Serializable receipt = staged.write(0, 10, 20);
      if (commits) {
        staged.commit(List.of(receipt));
      }
      staged.cleanUp();
      eventually(
          () ->
              assertThat(target().stagePlaces())
                  .as("the places of stages after a clean-up")
                  .contains(before));
    }
  }

  @Test
  final void twoLoadsAtOnceDoNotMix() throws Exception {
    Staged one = begin(Feature.OVERWRITE);
    // Its driver holds a connection, as a sign of life.
    try (CommitterConnection<T> driver = factory().open()) {
      committerOf(driver).keepAlive(one.stage);
      driver.commit();
      Staged other = stage(Feature.OVERWRITE, false);
      Serializable receipt = one.write(0, 10, 20);
      other.write(0, 20, 30);
      other.cleanUp();
      one.commit(List.of(receipt));
      one.cleanUp();
    }
    assertHolds("beside another load", records(10, 20));
  }

  @Test
  final void exactlyOnceLoadCommitsWithTheLedgerOrNotAtAll() throws Exception {
    assumeTrue(
        target().factory() instanceof LedgerConnectionFactory, "the transport has no ledger");
    append(0, 3);
    Staged staged = stage(Feature.OVERWRITE, true);
    List<Serializable> receipts = List.of(staged.write(0, 10, 20));
    try (CommitterConnection<T> connection = factory().open()) {
      committerOf(connection).commit(staged.stage, staged.load, receipts);
    }
    assertHolds("before the connection's commit", records(0, 3));
    staged.commit(receipts);
    staged.cleanUp();
    assertHolds("after the commit", records(10, 20));
  }

  /** A load into a target that has the records 0 to 2. */
  private Staged begin(Feature feature) throws Exception {
    append(0, 3);
    return stage(feature, false);
  }

  private Staged stage(Feature feature, boolean isExactlyOnce) throws Exception {
    assumeTrue(factory().features().contains(feature), "the committer lacks " + feature);
    assumeTrue(target().isTransactional() || !isExactlyOnce, "the target has no transactions");
    Load load =
        Load.of(target().schema(), feature == Feature.OVERWRITE)
            .with(Load.Trait.EXACTLY_ONCE, isExactlyOnce);
    Optional<Serializable> stage = step(committer -> committer.begin(load));
    assumeTrue(stage.isPresent(), "the committer declines to stage");
    return new Staged(load, copyOf(stage.get()));
  }

  /** A load that has begun. */
  private final class Staged {
    final Load load;
    final Serializable stage;

    Staged(Load load, Serializable stage) {
      this.load = load;
      this.stage = stage;
    }

    Serializable write(int part, int from, int until) throws Exception {
      return attempt(part, from, until, true)
          .orElseThrow(
              () -> new AssertionError("the first attempt that commits could not claim its part"));
    }

    /** Returns its receipt, if it has committed. */
    Optional<Serializable> attempt(int part, int from, int until, boolean commits)
        throws Exception {
      try (CommitterConnection<T> connection = factory().open()) {
        PartWriter<T, Serializable> writer = fill(connection, part, from, until);
        if (!commits || !writer.claim().getAsBoolean()) {
          return Optional.empty();
        }
        Serializable receipt = writer.receipt().apply(until - from);
        writer.connection().commit();
        return Optional.of(copyOf(receipt));
      }
    }

    /** Returns a receipt for all records, of which half are flushed and none is committed. */
    Serializable writeHalf(int part, int from, int until) throws Exception {
      try (CommitterConnection<T> connection = factory().open()) {
        return copyOf(
            fill(connection, part, from, (from + until) / 2).receipt().apply(until - from));
      }
    }

    private PartWriter<T, Serializable> fill(
        CommitterConnection<T> connection, int part, int from, int until) {
      PartWriter<T, Serializable> writer =
          committerOf(connection)
              .writer(stage, new Committer.Part(part, UUID.randomUUID().toString()));
      for (int next = from; next < until; next += 500) {
        records(next, Math.min(next + 500, until)).forEach(writer.connection()::send);
        writer.connection().flush();
      }
      return writer;
    }

    Fate commit(List<Serializable> receipts) {
      try (CommitterConnection<T> connection = factory().open()) {
        Fate fate = committerOf(connection).commit(stage, load, receipts).fate();
        if (fate == Fate.COMMITTED) {
          connection.commit();
        }
        return fate;
      }
    }

    void cleanUp() {
      step(
          committer -> {
            committer.cleanUp(stage);
            return true;
          });
    }
  }

  private <V> V step(Function<Committer<T, Serializable, Serializable>, V> work) {
    try (CommitterConnection<T> connection = factory().open()) {
      V result = work.apply(committerOf(connection));
      connection.commit();
      return result;
    }
  }

  private void append(int from, int until) {
    try (CommitterConnection<T> connection = factory().open()) {
      records(from, until).forEach(connection::send);
      connection.commit();
    }
  }

  private void assertRefused(Staged staged, List<Serializable> receipts, String what) {
    assertThat(staged.commit(receipts))
        .as("the fate of " + what)
        .isIn(Fate.NOT_COMMITTED, Fate.UNKNOWN);
    staged.cleanUp();
    assertHolds("after the commit of " + what, records(0, 3));
  }

  private Set<Integer> sizesUntil(Future<?> commit) {
    Set<Integer> sizes = new TreeSet<>();
    while (!commit.isDone()) {
      try {
        sizes.add(target().readBack().size());
      } catch (Exception expected) {
        // Some servers end the queries on a target that is replaced. Those have seen nothing.
      }
    }
    return sizes;
  }

  private void assertHolds(String when, List<T> expected) {
    eventually(
        () ->
            assertThat(target().readBack())
                .as("the target " + when)
                .containsExactlyInAnyOrderElementsOf(expected));
  }

  private CommitterFactory<T> factory() {
    ConnectionFactory<T> factory = target().factory();
    assertThat(factory).as("the factory").isInstanceOf(CommitterFactory.class);
    return (CommitterFactory<T>) factory;
  }

  @SuppressWarnings("unchecked") // It is only handed the stages and receipts that it has made.
  private Committer<T, Serializable, Serializable> committerOf(CommitterConnection<T> connection) {
    return (Committer<T, Serializable, Serializable>) connection.committer();
  }
}
