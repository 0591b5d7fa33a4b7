package dev.sinkpool.pool;

import dev.sinkpool.pool.connections.ConnectionPools;
import dev.sinkpool.pool.meters.SinkMeters;
import io.micrometer.core.instrument.MeterRegistry;

/** The pools of this JVM. They need no set-up, and close by themselves when it exits. */
public final class Pools {
  private Pools() {}

  /**
   * Shows the meters of every sink in this JVM, present and future, in a registry. A registry that
   * throws never fails a write.
   */
  public static void reportTo(MeterRegistry registry) {
    SinkMeters.addRegistry(registry);
  }

  /** Undoes {@link #reportTo}. */
  public static void stopReportingTo(MeterRegistry registry) {
    SinkMeters.removeRegistry(registry);
  }

  /**
   * Closes idle connections now, and leased ones when they come back. A later borrow starts a new
   * pool.
   */
  public static void closeAll() {
    ConnectionPools.closeAll();
  }
}
