package dev.sinkpool.pool.internal;

import dev.sinkpool.api.support.Deadline;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The pools of this JVM, found by a sink's name and settings. */
public final class PoolRegistry {
  private static final Logger log = LoggerFactory.getLogger(PoolRegistry.class);
  private static final ConcurrentHashMap<String, ConnectionPool<?>> POOLS =
      new ConcurrentHashMap<>();
  private static final ScheduledThreadPoolExecutor HOUSEKEEPER =
      new ScheduledThreadPoolExecutor(1, task -> Deadline.daemon(task, "sinkpool-housekeeper"));
  private static volatile boolean exiting;

  static {
    HOUSEKEEPER.setKeepAliveTime(2, TimeUnit.SECONDS);
    HOUSEKEEPER.allowCoreThreadTimeOut(true);
    try {
      Runtime.getRuntime()
          .addShutdownHook(new Thread(PoolRegistry::closeForExit, "sinkpool-shutdown"));
    } catch (IllegalStateException alreadyExiting) {
      exiting = true;
    }
  }

  private PoolRegistry() {}

  static <T> Slot<T> borrow(PooledSink<T> sink) {
    // Entering under the map's lock keeps the housekeeper from retiring the pool in between.
    @SuppressWarnings("unchecked") // Equal keys mean equal factories.
    var pool =
        (ConnectionPool<T>)
            POOLS.compute(
                sink.keys().pool(),
                (key, existing) -> {
                  ConnectionPool<?> found = existing != null ? existing : start(sink);
                  found.enter();
                  return found;
                });
    return pool.borrow(sink);
  }

  private static ConnectionPool<?> start(PooledSink<?> sink) {
    ConnectionPool<?> pool = new ConnectionPool<>(sink);
    scheduleUpkeep(sink.keys().pool(), pool);
    return pool;
  }

  private static void scheduleUpkeep(String key, ConnectionPool<?> pool) {
    var unused =
        HOUSEKEEPER.schedule(
            () -> upkeep(key, pool), pool.upkeepPeriod().toMillis(), TimeUnit.MILLISECONDS);
  }

  private static void upkeep(String key, ConnectionPool<?> pool) {
    try {
      pool.upkeep();
    } catch (Exception e) {
      log.warn("closing idle connections failed", e);
    }
    if (POOLS.computeIfPresent(
            key, (same, current) -> current == pool && pool.isUnused() ? null : current)
        == pool) {
      scheduleUpkeep(key, pool);
    } else {
      pool.close();
    }
  }

  public static void closeAll() {
    for (String key : POOLS.keySet()) {
      ConnectionPool<?> pool = POOLS.remove(key);
      if (pool != null) {
        pool.close();
      }
    }
  }

  /**
   * Shutdown hooks run side by side, and Spark's may still be finishing a batch. Borrowing
   * therefore stays possible, but no connection is kept any more.
   */
  private static void closeForExit() {
    exiting = true;
    POOLS.values().forEach(ConnectionPool::closeIdle);
  }

  static boolean isExiting() {
    return exiting;
  }

  static boolean holdsPoolOf(PooledSink<?> sink) {
    return POOLS.containsKey(sink.keys().pool());
  }
}
