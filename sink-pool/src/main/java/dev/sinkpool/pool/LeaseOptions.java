package dev.sinkpool.pool;

import java.io.Serializable;

/**
 * What a binding tells a lease, beyond the sink's settings.
 *
 * @param isRepeatable whether another attempt would send the same records, even if some of them
 *     were committed
 * @param flushSize is shared by the attempts at the same records
 */
public record LeaseOptions(
    RejectLimits limits, boolean isRepeatable, Pacer pacer, FlushSize flushSize)
    implements Serializable {
  /** Those of a lease that a user has borrowed. */
  public static LeaseOptions of(Sink<?> sink) {
    return new LeaseOptions(
        RejectLimits.of(sink.settings()), false, Pacer.Local.THIS_JVM, new FlushSize());
  }

  public LeaseOptions repeatable(boolean isSo) {
    return new LeaseOptions(limits, isSo, pacer, flushSize);
  }

  public LeaseOptions with(RejectLimits other) {
    return new LeaseOptions(other, isRepeatable, pacer, flushSize);
  }

  public LeaseOptions with(FlushSize other) {
    return new LeaseOptions(limits, isRepeatable, pacer, other);
  }

  /** Those for the dead letters of such a lease. */
  LeaseOptions ofDeadLetters(Sink<DeadLetter> letters) {
    return new LeaseOptions(RejectLimits.of(letters.settings()), false, pacer, new FlushSize());
  }
}
