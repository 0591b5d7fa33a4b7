package dev.sinkpool.jdbc.internal.load;

import dev.sinkpool.api.FatalException;
import dev.sinkpool.api.internal.Host;
import java.time.Duration;

/** A wait that a cancelled job does not sit out. */
final class Pause {
  private static final long SLICE_MILLIS = 100;

  private Pause() {}

  static void of(Duration length) {
    try {
      for (long left = length.toMillis(); left > 0; left -= SLICE_MILLIS) {
        Host.CURRENT.requireNotCancelled();
        Thread.sleep(Math.min(left, SLICE_MILLIS));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new FatalException("interrupted while waiting for other users of the database", e);
    }
  }
}
