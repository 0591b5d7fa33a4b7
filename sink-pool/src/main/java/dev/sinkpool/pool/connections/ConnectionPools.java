package dev.sinkpool.pool.connections;

import dev.sinkpool.api.support.Deadline;
import dev.sinkpool.pool.meters.CloseReason;
import java.io.Serializable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The pools of this JVM. One starts at a sink's first borrow, and is dropped once nobody uses it.
 */
public final class ConnectionPools {
  private static final Logger log = LoggerFactory.getLogger(ConnectionPools.class);
  private static final ConcurrentHashMap<String, SinkPool> POOLS = new ConcurrentHashMap<>();
  private static final ScheduledExecutorService HOUSEKEEPER =
      Deadline.clock("sinkpool-housekeeper");
  private static volatile boolean isExiting;

  static {
    try {
      Runtime.getRuntime()
          .addShutdownHook(new Thread(ConnectionPools::closeForExit, "sinkpool-shutdown"));
    } catch (IllegalStateException alreadyExiting) {
      isExiting = true;
    }
  }

  private ConnectionPools() {}

  /**
   * Lends an idle connection that is still good, or else a new one.
   *
   * @param outlivesBadRecords see {@link SessionConnection#serve}
   */
  public static <T> Loan<T> borrow(PoolSpec<T> spec, Caller caller, boolean outlivesBadRecords) {
    // Entering under the map's lock keeps the housekeeper from dropping the pool in between.
    SinkPool pool =
        POOLS.compute(
            spec.id(),
            (id, existing) -> {
              SinkPool found = existing != null ? existing : start(spec);
              found.enter();
              return found;
            });
    Loan<T> loan = pool.borrow(spec, caller);
    loan.begin(outlivesBadRecords);
    return loan;
  }

  private static SinkPool start(PoolSpec<?> spec) {
    SinkPool pool = new SinkPool(spec);
    scheduleUpkeep(spec.id(), pool);
    return pool;
  }

  private static void scheduleUpkeep(String id, SinkPool pool) {
    var unused =
        HOUSEKEEPER.schedule(
            () -> upkeep(id, pool), pool.upkeepPeriod().toMillis(), TimeUnit.MILLISECONDS);
  }

  private static void upkeep(String id, SinkPool pool) {
    try {
      pool.server().evict();
    } catch (Exception e) {
      log.warn("closing idle connections failed", e);
    }
    if (POOLS.computeIfPresent(id, (same, now) -> now == pool && pool.isUnused() ? null : now)
        == pool) {
      scheduleUpkeep(id, pool);
    } else {
      pool.close();
    }
  }

  /** Gives a full server back what this application holds without need, in any of its JVMs. */
  public static void closeIdleEverywhere(PoolSpec<?> spec, Caller caller) {
    var errand = new CloseIdle(spec.server());
    errand.run();
    caller.runElsewhere(errand);
  }

  private record CloseIdle(String server) implements Runnable, Serializable {
    @Override
    public void run() {
      try (var share = ServerPool.of(server)) {
        share.client().closeIdle(CloseReason.IDLE);
      }
    }
  }

  /** Closes idle connections now, and lent ones when they come back. */
  public static void closeAll() {
    for (String id : POOLS.keySet()) {
      SinkPool pool = POOLS.remove(id);
      if (pool != null) {
        pool.server().closeIdle(CloseReason.SHUTDOWN);
        pool.close();
      }
    }
  }

  /**
   * Shutdown hooks run side by side, and Spark's may still be finishing a batch. Borrowing
   * therefore stays possible, but no connection is kept any more.
   */
  private static void closeForExit() {
    isExiting = true;
    POOLS.values().forEach(pool -> pool.server().closeIdle(CloseReason.SHUTDOWN));
  }

  static boolean isExiting() {
    return isExiting;
  }

  /** Whether a sink has a pool just now. */
  public static boolean holds(PoolSpec<?> spec) {
    return POOLS.containsKey(spec.id());
  }
}
