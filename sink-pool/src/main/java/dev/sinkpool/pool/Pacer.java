package dev.sinkpool.pool;

import java.io.Serializable;
import java.util.HashMap;
import java.util.Map;

/** Shares a sink's {@code rate.records} out among its writers, as stretches of time. */
public interface Pacer extends Serializable {
  /** Books the sink's next free stretch of this length, and returns the wait until it begins. */
  long bookNanos(String sinkKey, long nanos);

  /** For the writers of one JVM. */
  enum Local implements Pacer {
    THIS_JVM;

    private static final Map<String, Long> BOOKED_UNTIL = new HashMap<>();

    @Override
    public synchronized long bookNanos(String sinkKey, long nanos) {
      long now = System.nanoTime();
      BOOKED_UNTIL.values().removeIf(until -> until - now < 0);
      long start = BOOKED_UNTIL.getOrDefault(sinkKey, now);
      BOOKED_UNTIL.put(sinkKey, start + nanos);
      return start - now;
    }
  }
}
