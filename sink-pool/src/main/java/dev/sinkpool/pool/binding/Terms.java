package dev.sinkpool.pool.binding;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.api.internal.Hint;
import dev.sinkpool.api.internal.Staging;
import java.io.Serializable;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a binding tells the leases of one write, beyond the sink's settings.
 *
 * @param isRepeatable whether another attempt would send the same records, even if some of them
 *     were committed
 * @param commits where the attempts at these records note their commits, if anywhere
 * @param flushLimit what the timeouts of earlier attempts have taught, if there were any
 * @param keepsConnections false to close each connection on its return
 * @param stage where the records go in place of the table, if they do
 * @param knownLetters the digests of records that are dead letters already
 */
public record Terms(
    boolean isRepeatable,
    @Nullable CommitRecord commits,
    @Nullable FlushLimit flushLimit,
    boolean keepsConnections,
    Pacer pacer,
    Staging.@Nullable Stage stage,
    Set<String> knownLetters)
    implements Serializable {
  /** Those of a lease that a user has borrowed. */
  public static final Terms BARE =
      new Terms(false, null, null, true, Pacer.Local.THIS_JVM, null, Set.of());

  public Terms repeatable() {
    return new Terms(true, commits, flushLimit, keepsConnections, pacer, stage, knownLetters);
  }

  public Terms noting(CommitRecord record) {
    return new Terms(
        isRepeatable, record, flushLimit, keepsConnections, pacer, stage, knownLetters);
  }

  public Terms keepingConnections(boolean keeps) {
    return new Terms(isRepeatable, commits, flushLimit, keeps, pacer, stage, knownLetters);
  }

  public Terms pacedBy(Pacer other) {
    return new Terms(
        isRepeatable, commits, flushLimit, keepsConnections, other, stage, knownLetters);
  }

  public Terms into(Staging.Stage other) {
    return new Terms(
        isRepeatable, commits, flushLimit, keepsConnections, pacer, other, knownLetters);
  }

  public Terms knowing(Set<String> letters) {
    return new Terms(
        isRepeatable, commits, flushLimit, keepsConnections, pacer, stage, Set.copyOf(letters));
  }

  /** The terms for the next attempt at the same records. */
  public Terms after(SinkException failure) {
    return new Terms(
        isRepeatable,
        commits,
        Hint.find(failure, FlushLimit.class).orElse(flushLimit),
        keepsConnections,
        pacer,
        stage,
        knownLetters);
  }
}
