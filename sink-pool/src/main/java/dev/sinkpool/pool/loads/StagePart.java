package dev.sinkpool.pool.loads;

import static java.util.Objects.requireNonNull;

import dev.sinkpool.api.Committer;
import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.PartWriter;
import dev.sinkpool.pool.PooledLease;
import dev.sinkpool.pool.commits.CommitGuard;
import java.io.Serializable;
import java.util.Set;
import java.util.UUID;

/**
 * Makes a lease the writer of one part of a {@link Stage}.
 *
 * @param <T> the type of the records
 */
public final class StagePart<T> implements CommitGuard {
  private final PooledLease<T> lease;
  private final PartWriter<T, Serializable> writer;
  private final int number;
  private final Set<String> letters;
  private boolean isClaimed;
  private boolean isOvertaken;

  /** It comes before the lease's first record. */
  public StagePart(PooledLease<T> lease, Serializable stage, int number) {
    var part = new Committer.Part(number, UUID.randomUUID().toString());
    this.lease = lease;
    this.number = number;
    this.writer = lease.call(connection -> Stage.committerOf(connection).writer(stage, part));
    this.letters = lease.rejects().belongToStage();
    lease.redirect(writer.connection(), false);
    lease.guardBy(this);
  }

  /** If another attempt has committed the part, it is unknown which records are bad. */
  @Override
  public void requireFirst() {
    if (!claim()) {
      throw new FatalException("another task has staged part " + number + " first");
    }
  }

  private boolean claim() {
    isClaimed = isClaimed || writer.claim().getAsBoolean();
    isOvertaken = !isClaimed;
    return isClaimed;
  }

  /** Commits the part, unless it {@link #isOvertaken}, and returns its receipt either way. */
  public Serializable commit() {
    long records = lease.finish().written();
    lease.run(this::claim);
    Serializable receipt =
        lease.call(
            same -> requireNonNull(writer.receipt().apply(records), "the part has no receipt"));
    if (isClaimed) {
      lease.commit();
    }
    return receipt;
  }

  /** Whether another attempt was found to have committed the part. */
  public boolean isOvertaken() {
    return isOvertaken;
  }

  /** The digests of its first bad records; see {@link Rejects#passOver}. */
  public Set<String> letters() {
    return letters;
  }
}
