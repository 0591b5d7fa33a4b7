package dev.sinkpool.pool.binding;

import dev.sinkpool.api.SinkException;
import dev.sinkpool.pool.internal.Waiting;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

/** The waits between the attempts at one piece of work, and the moment to give up. */
public interface Backoff {
  /** Repeats the attempt while it fails in a way that can pass. */
  <V> V retry(Supplier<V> attempt);

  /** Whether another attempt could fare better. */
  boolean canPass(SinkException failure);

  /** Waits until the next attempt is due, or throws if there is to be none. */
  void pauseAfter(SinkException failure);

  /** Starts afresh, because part of the work got through. */
  void reset();

  /**
   * Until the result is run, every wait in this JVM ends with a failure once the condition holds.
   */
  static Runnable stopWhen(BooleanSupplier condition) {
    return Waiting.stopWhen(condition);
  }
}
